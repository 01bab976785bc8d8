//! A value of the game's that we have replaced, and will give back.

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReplacedValue<T> {
    pub games: T,
    pub ours: T,
}

impl<T: PartialEq> ReplacedValue<T> {
    /// Records that `now` is about to be replaced by `ours`.
    pub fn new(earlier: Option<Self>, now: T, ours: T) -> Self {
        Self { games: Self::games_value(earlier, now), ours }
    }

    /// The value to go back to. If the game has written one since we did, that is it.
    pub fn games_value(record: Option<Self>, now: T) -> T {
        record.filter(|record| record.ours == now).map_or(now, |record| record.games)
    }
}
