//! An entity's whole look as text: all that can be saved of it, but where it is and what it inherits.

use bevy::prelude::*;

use crate::pose::field::{Field, Value, Values};
use crate::pose::table::PoseTable;
use crate::pose::{NamePath, access, format, rewrite};

/// What follows is a pose file with one entry.
const HEADING: &str = "// A look, from bevy_affine2d's inspector";

/// `None` if it holds NaN.
pub fn print(world: &World, entity: Entity) -> Option<String> {
    let read = |field| access::read(world, Some(entity), field);
    let is_look = |field: &Field| match *field {
        Field::Position(_) | Field::Inherit => false,
        Field::Property(property) => {
            read(Field::Has(property.component)) == Some(Value::Flag(true))
        }
        _ => true,
    };
    let values = Field::all().filter(is_look).filter_map(|field| Some((field, read(field)?)));
    let table = PoseTable([(Some(NamePath(Vec::new()).into()), values.collect())].into());
    Some(format!("{HEADING}\n{}", rewrite::to_text(&table).ok()?))
}

/// `None` for any other text.
pub fn parse(text: &str) -> Option<Result<Values, String>> {
    text.trim_start().starts_with(HEADING).then(|| {
        let table = format::read(text.as_bytes()).map_err(|error| error.to_string())?;
        Ok(table.entries().next().map(|(_, values)| values.clone()).unwrap_or_default())
    })
}
