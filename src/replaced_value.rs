//! A value of the game's that this crate has replaced, and will restore later.

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReplacedValue<T> {
    /// The value that the game gave.
    pub original: T,
    /// The value that this crate wrote in its place.
    pub ours: T,
}

impl<T: PartialEq> ReplacedValue<T> {
    /// Records that `now` is about to be replaced by `ours`.
    pub fn new(earlier: Option<Self>, now: T, ours: T) -> Self {
        Self { original: Self::original_value(earlier, now), ours }
    }

    /// The value to restore: `now` if the game has written since the record was made.
    pub fn original_value(record: Option<Self>, now: T) -> T {
        record.filter(|record| record.ours == now).map_or(now, |record| record.original)
    }
}
