//! Entities that share a name or have none, and the list that says what has become of each entry.

use fastrand::Rng;

use super::*;
use crate::inspector::model::numbers::Number;
use crate::prelude::{Caster2d, Lamp2d};

const LAMP: SavedComponent = SavedComponent::with_key("lamp");
const CASTER: SavedComponent = SavedComponent::with_key("caster");

impl Game {
    fn types(&mut self, entity: Entity, number: Number, value: f32) {
        let before = self.model.history.snapshot(self.app.world(), entity).unwrap();
        self.does(Action::Preview(vec![before.edit_to(before.with_number(number, value), entity)]));
        self.does(Action::Commit);
    }

    fn switch(&mut self, entity: Entity, component: SavedComponent, is_on: bool) {
        self.does(Action::Select(vec![entity]));
        self.does(Action::SetComponent(component, is_on));
    }
}

#[test]
fn only_the_numbers_that_were_typed_are_stored() {
    let mut game = Game::new();
    let hero = game.spawn("Hero", 5.0);
    *game.transform(hero) = Transform::from_xyz(-300.0, 0.0, 0.0).with_scale(vec3(-1.0, 1.0, 1.0));
    game.types(hero, Number::Position(1), 40.0);
    game.types(hero, Number::Scale(1), 2.0);
    game.types(hero, Number::Rotation, 33.3f32.to_radians());
    game.does(Action::Save);
    assert!(
        game.text().contains("transform: (y: 40.0, degrees: 33.3, scale_y: 2.0),"),
        "{}",
        game.text()
    );
}

#[test]
fn the_edit_of_a_slime_that_has_died_can_be_applied_to_all() {
    let mut game = Game::new();
    let slimes = [1.0, 2.0].map(|x| game.spawn("Slime", x));
    game.lean(slimes[0], 0.5);
    let (target, _) = game.model.listing().entries_of(Some(slimes[0])).pop().unwrap();
    game.app.world_mut().despawn(slimes[0]);
    game.frame();
    assert_eq!(game.list(), [("Slime at 1, 0".into(), Some(Problem::MatchesNothing))]);
    let entry = game.model.history.edits.documents.entry(game.app.world(), &target);
    game.does(Action::ApplyToAll(target.unwrap(), entry.shareable));
    assert_eq!((game.shear(slimes[1]), game.list()), (Some(0.5), vec![("Slime".into(), None)]));
}

#[test]
fn a_shadow_for_all_trees_does_not_make_a_shear_one_for_all() {
    let mut game = Game::new();
    let trees = [1.0, 2.0].map(|x| game.spawn("Tree", x));
    game.switch(trees[0], CASTER, true);
    game.share(trees[0]);
    game.does(Action::Save);
    game.restart();
    game.apply_file();
    let trees = [1.0, 2.0].map(|x| game.spawn("Tree", x));
    game.lean(trees[1], 0.5);
    game.does(Action::Save);
    assert_eq!(trees.map(|tree| game.shear(tree)), [None, Some(0.5)]);
    assert!(trees.iter().all(|&tree| game.app.world().get::<Caster2d>(tree).is_some()));
    assert_eq!(game.shipped([("Tree", 1.0), ("Tree", 2.0)]), [(1.0, None), (2.0, Some(0.5))]);
}

#[test]
fn the_entry_of_the_only_bat_is_listed_when_more_come() {
    let mut game = Game::new();
    let bat = game.spawn("Bat", 0.0);
    game.lean(bat, 0.5);
    game.does(Action::Save);
    assert!(game.text().contains("format: 5"));
    let others = [1.0, 2.0].map(|x| game.spawn("Bat", x));
    assert_eq!(game.list(), [("Bat".into(), Some(Problem::MatchesSeveral(3)))]);
    game.share(bat);
    assert_eq!(others.map(|other| game.shear(other)), [Some(0.5); 2]);
    game.does(Action::Undo);
    assert_eq!([bat, others[0]].map(|bat| game.shear(bat)), [Some(0.5), None]);
}

#[test]
fn what_the_game_overwrites_is_saved_only_when_asked_and_a_walk_is_no_overwriting() {
    let mut game = Game::new();
    let [reed, moon, hero] = ["Reed", "Moon", "Hero"].map(|name| game.spawn(name, 0.0));
    game.app.add_systems(
        Update,
        move |mut commands: Commands, mut all: Query<&mut Transform>, mut time: Local<f32>| {
            *time += 0.01;
            commands.entity(reed).insert(Affine::from_shear_x(*time));
            all.get_mut(moon).unwrap().translation.x = *time;
            all.get_mut(hero).unwrap().translation.x += 1.0;
        },
    );
    game.lean(reed, 2.0);
    game.drag_to(moon, 50.0);
    game.drag_to(hero, 50.0);
    game.does(Action::Select(Vec::new()));
    game.does(Action::Save);
    let cast = [("Reed", 0.0), ("Moon", 0.0), ("Hero", 0.0)];
    assert_eq!(game.shipped(cast), [(0.0, None), (0.0, None), (50.0, None)]);
    let lost =
        |name: &str, fields: &[Field]| (name.into(), Some(Problem::Overwritten(fields.into())));
    assert_eq!(
        game.list(),
        [lost("Moon", &Field::XY), lost("Reed", &[Field::Affine]), ("Hero".into(), None)]
    );

    game.does(Action::SaveAnyway(
        game.model.listing().target_of(Some(reed), Field::Affine).unwrap(),
    ));
    assert_eq!(game.shipped(cast), [(0.0, Some(2.0)), (0.0, None), (50.0, None)]);
    assert!(game.list().contains(&lost("Reed", &[Field::Affine])));
}

#[test]
fn a_lamp_that_is_switched_off_and_on_has_its_values_back() {
    for saves_between in [false, true] {
        let mut game = Game::new();
        let (torch, lamp) = (game.spawn("Torch", 0.0), Lamp2d::default().with_reach(90.0));
        game.app.world_mut().entity_mut(torch).insert(lamp);
        let height = Field::Property(crate::saved::property!(lamp.height));
        game.does(Action::Preview(vec![Edit::of(Some(torch), height, Value::Number(7.0))]));
        game.switch(torch, LAMP, false);
        assert_eq!(game.app.world().get::<Lamp2d>(torch), None);
        if saves_between {
            game.does(Action::Save);
        }
        game.switch(torch, LAMP, true);
        game.does(Action::Save);
        assert_eq!(game.app.world().get(torch), Some(&lamp.with_height(7.0)));
        assert!(game.text().contains("lamp: (height: 7.0),"), "{}", game.text());
    }
}

#[test]
fn load_leaves_everything_as_the_file_says() {
    for applies in [false, true] {
        let mut game = Game::new();
        let [hero, sign] = ["Hero", "Sign"].map(|name| game.spawn(name, 3.0));
        game.lean(hero, 0.5);
        game.does(Action::Save);
        if applies {
            game.apply_file();
        }
        game.lean(hero, 2.0);
        game.drag_to(sign, 9.0);
        game.does(Action::Load);
        assert_eq!(
            (game.shear(hero), game.x(sign), game.has_unsaved_edits()),
            (Some(0.5), 3.0, false)
        );
        game.does(Action::Undo);
        assert_eq!(
            (game.shear(hero), game.x(sign), game.has_unsaved_edits()),
            (Some(2.0), 9.0, true)
        );
    }
}

#[test]
fn a_lock_outlives_the_level_and_the_run() {
    let mut game = Game::new();
    let level = |game: &mut Game| [1.0, 2.0].map(|x| game.spawn("Backdrop", x));
    let first = level(&mut game);
    game.does(Action::ToggleLocked(first[1]));
    first.into_iter().for_each(|backdrop| _ = game.app.world_mut().despawn(backdrop));
    assert_eq!(level(&mut game).map(|backdrop| game.model.has_lock(backdrop)), [false, true]);
    game.restart();
    let last = level(&mut game);
    assert_eq!(last.map(|backdrop| game.model.has_lock(backdrop)), [false, true]);
    game.does(Action::ToggleLocked(last[1]));
    assert_eq!(fs::read_dir(game.folder.path()).unwrap().count(), 0);
}

#[test]
fn a_file_of_the_same_name_in_another_source_is_not_the_inspectors() {
    let mut game = Game::new();
    game.app.world_mut().spawn(ApplyPoseFile::new("mods://pose.affine.ron"));
    game.frame();
    assert!(!game.model.history.edits.documents.is_applied_by_game());
}

/// What the user has made of one entity.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Look {
    x: f32,
    shear: Option<f32>,
    casts: bool,
}

/// Three trees, two unnamed rocks, a hero and two unnamed things that he carries.
fn level(game: &mut Game) -> Vec<Entity> {
    let world = game.app.world_mut();
    let at = |index: usize| Transform::from_xyz(index as f32 + 1.0, 0.0, 0.0);
    let mut all =
        Vec::from_iter((0..3).map(|index| world.spawn((Name::new("Tree"), at(index))).id()));
    all.extend((3..5).map(|index| world.spawn(at(index)).id()));
    let hero = world.spawn((Name::new("Hero"), at(5))).id();
    all.push(hero);
    all.extend((6..8).map(|index| world.spawn((at(index), ChildOf(hero))).id()));
    game.frame();
    all
}

fn looks(game: &Game, level: &[Entity]) -> Vec<Look> {
    let casts = |entity| game.app.world().get::<Caster2d>(entity).is_some();
    level
        .iter()
        .map(|&entity| Look { x: game.x(entity), shear: game.shear(entity), casts: casts(entity) })
        .collect()
}

/// The screen is the reference for the file: a new game that applies it must look the same. And what
/// an edit is to change on the screen is worked out from the rule alone.
#[test]
fn after_any_edits_a_reload_a_restore_and_a_shipped_game_all_show_what_the_screen_showed() {
    const GROUPS: [u8; 8] = [0, 0, 0, 1, 1, 2, 3, 3];
    for seed in 0..16 {
        let (mut random, mut game) = (Rng::with_seed(seed), Game::new());
        let applies = seed % 4 > 0;
        if applies {
            game.apply_file();
        }
        let mut all = level(&mut game);
        let (mut undone, mut done) = (Vec::new(), Vec::new());
        for step in 1..70 {
            let (index, value, kind) = (random.usize(..8), 100.0 + step as f32, random.u8(..13));
            let (entity, before, steps) =
                (all[index], looks(&game, &all), game.model.history.steps());
            let place = format!("seed {seed}, step {step}, kind {kind}, entity {index}");
            let mut expected = before.clone();
            match kind {
                0..=4 => {
                    let field = [Field::Position(0), Field::Affine, Field::Has(CASTER)]
                        [usize::from(kind) % 3];
                    let shared = |other| game.model.listing().shared_target(Some(other), field);
                    let follows = |other: usize| {
                        other == index
                            || shared(entity).is_some() && shared(all[other]) == shared(entity)
                    };
                    for other in (0..8).filter(|&other| follows(other)) {
                        match field {
                            Field::Position(_) => expected[other].x = value,
                            Field::Affine => expected[other].shear = Some(value),
                            _ => expected[other].casts = !before[index].casts,
                        }
                    }
                    match field {
                        Field::Position(_) => game.types(entity, Number::Position(0), value),
                        Field::Affine => game.lean(entity, value),
                        _ => game.switch(entity, CASTER, !before[index].casts),
                    }
                }
                5 => {
                    let own = game.model.listing().target_of(Some(entity), Field::Affine);
                    if let Some(address) = own.flatten().filter(|address| address.at.is_some()) {
                        game.does(Action::ApplyToAll(address, vec![Field::Affine]));
                        let group = (0..8).filter(|&other| GROUPS[other] == GROUPS[index]);
                        group.for_each(|other| expected[other].shear = before[index].shear);
                    }
                }
                6..=8 => {
                    let (from, to) =
                        if kind == 8 { (&mut undone, &mut done) } else { (&mut done, &mut undone) };
                    game.does(if kind == 8 { Action::Redo } else { Action::Undo });
                    if let Some(earlier) = from.pop() {
                        to.push(core::mem::replace(&mut expected, earlier));
                    }
                }
                9 => {
                    all.iter().for_each(|&entity| _ = game.app.world_mut().try_despawn(entity));
                    all = level(&mut game);
                }
                10 if applies => {
                    game.restart();
                    game.apply_file();
                    all = level(&mut game);
                    game.does(Action::Restore);
                    game.model.history.clear();
                    game.model.history.clear_redo();
                    (undone, done) = default();
                }
                _ => {
                    game.does(Action::Save);
                    let mut shipped = Game::new();
                    let theirs = level(&mut shipped);
                    let pose = AffinePose::from_bytes(game.text().as_bytes()).unwrap();
                    assert!(pose.apply(shipped.app.world_mut()).is_complete(), "{place}");
                    assert_eq!(looks(&shipped, &theirs), before, "{place}: {}", game.text());
                }
            }
            if kind <= 5 && game.model.history.steps() > steps {
                done.push(before);
                undone.clear();
            }
            assert_eq!(looks(&game, &all), expected, "{place}");
        }
    }
}
