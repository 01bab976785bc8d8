//! Random sessions, compared at every step with a small model of the file and the world.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;

const NAMES: [&str; 3] = ["Door", "Hero", "Sign"];
/// A name, and 0 for its x or 1 for its shear.
type Cell = (usize, usize);
/// What is missing is zero.
type Cells = BTreeMap<Cell, f32>;

#[derive(Default)]
struct Expected {
    file: Cells,
    /// The file as the game last read or wrote it.
    read: Cells,
    world: Cells,
    /// What the file said before each unsaved edit, and what it is to say.
    unsaved: BTreeMap<Cell, (Option<f32>, Option<f32>)>,
    /// Each step's cell, what the file was to say before it, and the world before and after it.
    steps: [Vec<(Cell, Option<f32>, [Option<f32>; 2])>; 2],
}

fn put(cells: &mut Cells, cell: Cell, value: Option<f32>) {
    cells.remove(&cell);
    cells.extend(value.map(|value| (cell, value)));
}

impl Expected {
    fn intended(&self, cell: Cell) -> Option<f32> {
        self.unsaved.get(&cell).map_or(self.read.get(&cell).copied(), |edit| edit.1)
    }

    fn intend(&mut self, cell: Cell, to: Option<f32>) {
        let read = self.read.get(&cell).copied();
        let from = self.unsaved.remove(&cell).map_or(read, |edit| edit.0);
        if to != from && to != read {
            self.unsaved.insert(cell, (from, to));
        }
    }

    /// `side` is 0 to undo, and 1 to redo.
    fn replay(&mut self, side: usize) {
        if let Some((cell, to, world)) = self.steps[side].pop() {
            let before = self.intended(cell);
            self.intend(cell, to);
            let value = if self.intended(cell) == to { world[side] } else { self.intended(cell) };
            put(&mut self.world, cell, value);
            self.steps[1 - side].push((cell, before, world));
        }
    }

    fn reload(&mut self) {
        for cell in cells().filter(|cell| !self.unsaved.contains_key(cell)) {
            if self.read.get(&cell) != self.file.get(&cell) {
                put(&mut self.world, cell, self.file.get(&cell).copied());
            }
        }
        self.read = self.file.clone();
    }

    fn respawn(&mut self, name: usize) {
        for cell in [(name, 0), (name, 1)] {
            let value = self.intended(cell);
            put(&mut self.world, cell, value);
        }
    }

    fn text(&self, remark: usize) -> String {
        let entry = |name: usize| {
            let x = self.file.get(&(name, 0)).map(|x| format!(", transform: (xy: ({x}, 0))"));
            let shear = self.file.get(&(name, 1)).map(|k| format!(", affine: (y_axis: ({k}, 1))"));
            let fields = x.unwrap_or_default() + &shear.unwrap_or_default();
            if fields.is_empty() { fields } else { format!("(path: [{:?}]{fields}),", NAMES[name]) }
        };
        format!(
            "(format: 3, entities: [\n{}\n{} // remark {remark}\n{}])",
            entry(0),
            entry(1),
            entry(2)
        )
    }
}

fn cells() -> impl Iterator<Item = Cell> {
    (0..NAMES.len()).flat_map(|name| [(name, 0), (name, 1)])
}

fn nonzero(states: impl IntoIterator<Item = (f32, Option<f32>)>) -> Cells {
    let values = states.into_iter().flat_map(|(x, shear)| [x, shear.unwrap_or(0.0)]);
    cells().zip(values).filter(|&(_, value)| value != 0.0).collect()
}

fn in_file(text: &str) -> Cells {
    let table = crate::pose::format::read(text.as_bytes()).unwrap();
    let number = |name, field, index: usize| {
        let path = crate::NamePath::from_iter([name]);
        table.get(&(Some(path.into()), field)).map(|value| value.numbers()[index])
    };
    nonzero(NAMES.map(|name| {
        (number(name, Field::Position(0), 0).unwrap_or(0.0), number(name, Field::Affine, 2))
    }))
}

fn start(game: &mut Game) -> [Entity; 3] {
    game.restart();
    game.apply_file();
    NAMES.map(|name| game.spawn(name, 0.0))
}

#[test]
fn the_file_and_the_world_hold_what_the_model_says() {
    for seed in 0..12 {
        let (mut random, mut game, mut expected) =
            (Rng::with_seed(seed), Game::new(), Expected::default());
        let mut remark = 0;
        fs::write(&game.path, expected.text(remark)).unwrap();
        let mut entities = start(&mut game);
        for step in 1..150 {
            // No value comes twice.
            let (cell @ (name, field), value) =
                ((random.usize(..3), random.usize(..2)), step as f32);
            let kind = random.u8(..16);
            match kind {
                0..=3 => {
                    [Game::drag_to, Game::lean][field](&mut game, entities[name], value);
                    let world = [expected.world.insert(cell, value), Some(value)];
                    expected.steps[0].push((cell, expected.intended(cell), world));
                    expected.steps[1].clear();
                    expected.intend(cell, Some(value));
                }
                4..=6 => {
                    game.does(if kind == 6 { Action::Redo } else { Action::Undo });
                    expected.replay(usize::from(kind == 6));
                }
                7..=8 => {
                    game.does(Action::Save);
                    expected
                        .unsaved
                        .iter()
                        .for_each(|(&cell, edit)| put(&mut expected.file, cell, edit.1));
                    expected.reload();
                    expected.unsaved.clear();
                }
                9..=10 => {
                    put(&mut expected.file, cell, random.bool().then_some(value));
                    remark = step;
                    fs::write(&game.path, expected.text(remark)).unwrap();
                }
                11 => {
                    game.reload(&game.text());
                    expected.reload();
                }
                12 => {
                    // A load that is undone leaves the unsaved edits, and is otherwise a reload.
                    game.reload(&game.text());
                    expected.reload();
                    game.does(Action::Load);
                    let world =
                        nonzero(entities.map(|entity| (game.x(entity), game.shear(entity))));
                    assert_eq!(world, expected.file);
                    if !(expected.file.is_empty() && expected.unsaved.is_empty()) {
                        game.does(Action::Undo);
                        game.model.history.clear_redo();
                        expected.steps[1].clear();
                        for (cell, edit) in &mut expected.unsaved {
                            edit.0 = expected.file.get(cell).copied();
                        }
                    }
                }
                13..=14 => {
                    game.app.world_mut().despawn(entities[name]);
                    entities[name] = game.spawn(NAMES[name], 0.0);
                    expected.respawn(name);
                    // The new entity has no past of its own: it shows what the file is to say.
                    for (cell, _, world) in expected.steps.iter_mut().flatten() {
                        *world = if cell.0 == name { [Some(f32::NAN); 2] } else { *world };
                    }
                }
                _ => {
                    entities = start(&mut game);
                    game.does(Action::Restore);
                    game.model.history.clear();
                    (expected.read, expected.steps) = (expected.file.clone(), default());
                    expected
                        .unsaved
                        .retain(|cell, edit| edit.1 != expected.file.get(cell).copied());
                    (0..3).for_each(|name| expected.respawn(name));
                }
            }
            for cell in cells() {
                if expected.world.get(&cell).is_some_and(|value| value.is_nan()) {
                    let value = expected.intended(cell);
                    put(&mut expected.world, cell, value);
                }
            }
            let place = format!("seed {seed}, step {step}, kind {kind}");
            let world = nonzero(entities.map(|entity| (game.x(entity), game.shear(entity))));
            assert_eq!(world, expected.world, "the world at {place}");
            assert_eq!(in_file(&game.text()), expected.file, "the file at {place}");
            assert!(game.text().contains(&format!("// remark {remark}\n")), "{place}");
        }
    }
}
