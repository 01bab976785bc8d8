//! What must hold of a save, whatever the file. The property test and `fuzz/` both check it.

use core::hash::BuildHasher;

use bevy::platform::hash::FixedHasher;
use bevy::prelude::*;

use super::address::{Address, Group, NamePath, Place, Start};
use super::encoding::decode;
use super::field::{Field, Value, turn_about_z};
use super::format::read;
use super::rewrite::rewrite;
use super::ron_text::comments;
use super::table::{PoseTable, Target};
use crate::math::AffineTransform2d;
use crate::saved::SavedComponent;

/// Reads the bytes, and if they are a pose file, saves some edits into them. Panics on a fault.
pub fn check_any_bytes(bytes: &[u8]) {
    if let Ok(old) = read(bytes) {
        check_save(bytes, &edited(&old, FixedHasher.hash_one(bytes)));
    }
}

/// Returns the new text.
pub(super) fn check_save(old: &[u8], new: &PoseTable) -> String {
    let saved = rewrite(old, new, &default()).unwrap_or_else(|error| panic!("refused: {error}"));
    let [before, after] = [old, &saved].map(|bytes| decode(bytes).unwrap_or_default().into_owned());
    let written = read(&saved).unwrap_or_else(|error| panic!("{error} in {after}"));
    for target in written.0.keys().chain(new.0.keys()) {
        assert_eq!(written.entry(target), new.entry(target), "{target:?} in {after}");
    }
    let [lost, kept] = [&before, &after].map(|text| comments(text).count());
    assert_eq!(lost, kept, "comments from {before}\nto {after}");
    after
}

/// With up to five edits of any kind.
pub(super) fn edited(old: &PoseTable, seed: u64) -> PoseTable {
    let mut state = seed;
    let mut below = |count: usize| {
        state = FixedHasher.hash_one(state ^ 0x5bd1);
        (state >> 8) as usize % count
    };
    let (mut new, lamp) = (old.clone(), const { SavedComponent::with_key("lamp") });
    for _ in 0..below(6) {
        let name = ["Ant", "Mole", "主人公", "\"//\n"][below(4)];
        let below_id = Vec::from_iter((below(2) == 0).then(|| name.into()));
        let start =
            (below(3) == 0).then(|| Start { id: name.into(), below: below_id, level: None });
        let path = NamePath::from_iter([name]);
        let path = Address::from(Group { start, path, unnamed: 0, image: None });
        let at = (below(4) == 0).then(|| Place::new(false, vec2(below(3) as f32, -0.5)));
        let known = new.0.keys().nth(below(new.0.len() + 1)).cloned();
        let target: Target = known.unwrap_or(Some(Address { at, ..path }));
        let number = below(2000) as f32 / 8.0 - 100.0;
        let mut set = |field, value| new.set(&(target.clone(), field), value);
        match below(10) {
            0 => _ = new.0.remove(&target),
            1 | 2 => {
                let has_properties = |field: &Field| matches!(field, Field::Has(_));
                let fields =
                    old.entry(&target).keys().copied().filter(|field| !has_properties(field));
                fields.filter(|_| below(2) == 0).for_each(|field| set(field, None));
            }
            3 => new.set(
                &(None, Field::Property(crate::saved::property!(sun.z))),
                Some(Value::Number(number)),
            ),
            _ if target.is_none() => {}
            4 => Field::XY.into_iter().for_each(|axis| set(axis, Some(Value::Number(number)))),
            5 => set(
                [Field::Position, Field::Scale][below(2)](below(3)),
                Some(Value::Number(number)),
            ),
            6 => set(Field::Rotation, Some(Value::Rotation(turn_about_z(number.into())))),
            7 => set(
                Field::Affine,
                Some((below(3) > 0).then(|| AffineTransform2d::from_shear_x(number)).into()),
            ),
            8 => {
                set(Field::Has(lamp), Some(Value::Flag(true)));
                set(
                    Field::Property(crate::saved::property!(lamp.reach)),
                    Some(Value::Number(number)),
                );
            }
            _ => {
                set(Field::Has(lamp), Some(Value::Flag(false)));
                lamp.fields().for_each(|field| set(field, None));
            }
        }
    }
    new
}
