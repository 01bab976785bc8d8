//! What the panel calls fields and entries.

use crate::pose::address::Address;
use crate::pose::field::Field;
use crate::pose::table::Key;

/// Fields that a designer thinks of as one have the same label.
pub fn label(field: Field) -> &'static str {
    match field {
        Field::All | Field::Ui => "Scope",
        Field::Position(2) => "Depth",
        Field::Position(_) => "Position",
        Field::Rotation => "Rotation",
        Field::Scale(_) => "Scale",
        Field::Affine => "Affine",
        Field::Inherit => "Inheritance",
        Field::Has(component) => component.describe().label,
        Field::Property(property) => property.component.describe().label,
    }
}

/// Each label once.
pub fn labels(fields: impl IntoIterator<Item = Field>) -> Vec<&'static str> {
    let mut labels = Vec::new();
    for label in fields.into_iter().filter(|field| !field.is_selector()).map(label) {
        labels.extend((!labels.contains(&label)).then_some(label));
    }
    labels
}

/// "position, affine".
pub fn field_names(fields: impl IntoIterator<Item = Field>) -> String {
    labels(fields).join(", ").to_lowercase()
}

/// "shadow on or off, shadow height", where it matters which fields of a component are meant.
pub fn exact_names(fields: Vec<Field>) -> String {
    let name = |field| match field {
        Field::Has(_) => format!("{} on or off", label(field)),
        Field::Property(property) => format!("{} {}", label(field), property.describe().label),
        Field::Position(axis) | Field::Scale(axis) if field != Field::Position(2) => {
            format!("{} {}", label(field), ["x", "y", "z"][axis])
        }
        _ => label(field).into(),
    };
    Vec::from_iter(fields.into_iter().map(name)).join(", ").to_lowercase()
}

/// "Hero › Arm", "Tree at 40, -8" or "fox.png at 0, 0".
pub fn title(address: Option<&Address>) -> String {
    let Some(Address { group, at }) = address else {
        return "The world".into();
    };
    let name = match &group.image {
        Some(image) => image.rsplit('/').next().unwrap_or(image).into(),
        None if group.unnamed > 0 => "Unnamed".into(),
        // The list shows an object's level, and its layer says little.
        None if group.has_own_id() => group.path.0.last().cloned().unwrap_or_default(),
        None => group.path.0[group.path.0.len().saturating_sub(2)..].join(" › "),
    };
    at.map_or(name.clone(), |at| {
        format!("{name} at {}, {}", at.x.0.round() + 0.0, at.y.0.round() + 0.0)
    })
}

/// `["Hero"] affine`, or `sun.cast`.
pub fn key((target, field): &Key) -> String {
    target.as_ref().map_or_else(|| field.to_string(), |path| format!("{path} {field}"))
}

/// "A, B, C, D and 3 more".
pub fn listed(names: Vec<String>) -> String {
    const MOST: usize = 4;
    match names.split_at_checked(MOST) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
