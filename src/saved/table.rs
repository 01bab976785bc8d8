//! The one table of what is saved and edited.

use super::Kind::*;
use super::{Description, Property, SMALLEST};

const FADE: Property = Property::new("fade", Length, "Fade out at")
    .at_least(0.0)
    .optional("never", 200.0)
    .tooltip("The height above the ground at which nothing is left");

const PIXEL_SIZE: Property = Property::new("pixel_size", Length, "Pixel size")
    .at_least(SMALLEST)
    .optional("smooth", 1.0)
    .tooltip("Draws it on a grid of this size, for pixel art");

/// In the order in which a file lists them.
pub(crate) const TABLE: &[Description] = &[
    Description {
        key: "caster",
        type_name: "Caster2d",
        is_resource: false,
        since: 3,
        label: "Shadow",
        tooltip: "It casts a shadow, and shows in water",
        properties: &[
            Property::new("feet", Point, "Feet")
                .optional("found in its picture", 0.0)
                .tooltip("Where it stands. What is lower down casts nothing"),
            Property::new("height", Length, "Height")
                .tooltip("How far the ground is below its feet, as in a jump"),
            Property::new("shadow", Factor, "Strength")
                .at_least(0.0)
                .tooltip("How dark its shadow is, from 0 to 1"),
            Property::new("reflection", Flag, "Shows in water")
                .tooltip("Whether water reflects it"),
            Property::new("thickness", Factor, "Thickness")
                .at_least(0.0)
                .tooltip("Its depth over its width, which keeps a sideways shadow from thinning"),
        ],
    },
    Description {
        key: "shadow",
        type_name: "Shadow2d",
        is_resource: false,
        since: 3,
        label: "Flat shadow",
        tooltip: "It casts a plain shadow from the given feet",
        properties: &[Property::new("feet", Point, "Feet").tooltip("Where it touches the ground")],
    },
    Description {
        key: "no_cast",
        type_name: "NoCast2d",
        is_resource: false,
        since: 3,
        label: "Leave out of shadows",
        tooltip: "It is no part of its parent's shadow, reflection or replicas",
        properties: &[],
    },
    Description {
        key: "water",
        type_name: "Water2d",
        is_resource: false,
        since: 3,
        label: "Water",
        tooltip: "It reflects all that casts a shadow",
        properties: &[
            Property::new("is_side_view", Flag, "Side view").tooltip(
                "Mirrors all in the top edge, as in a platformer, and not each in its feet",
            ),
            Property::new("tint", Color, "Tint").tooltip("Multiplies the reflection"),
            Property::new("ripple", Length, "Ripple")
                .at_least(0.0)
                .tooltip("How far the waves shift the reflection to either side"),
            FADE,
            PIXEL_SIZE,
        ],
    },
    Description {
        key: "lamp",
        type_name: "Lamp2d",
        is_resource: false,
        since: 3,
        label: "Lamp",
        tooltip: "Shadows point away from it",
        properties: &[
            Property::new("reach", Length, "Reach")
                .at_least(0.0)
                .tooltip("What stands this far away gets no shadow from it"),
            Property::new("height", Length, "Height")
                .at_least(0.0)
                .tooltip("How high the light is. A low one casts long shadows"),
            Property::new("strength", Factor, "Strength")
                .at_least(0.0)
                .tooltip("How dark a shadow is beside it, from 0 to 1"),
        ],
    },
    Description {
        key: "sun",
        type_name: "Sun2d",
        is_resource: true,
        since: 3,
        label: "Sun",
        tooltip: "The light that gives everything a shadow",
        properties: &[
            Property::new("cast", Direction, "Direction").tooltip(
                "Where the top of something one unit tall casts its shadow. 0, 0 is night",
            ),
            Property::new("color", Color, "Colour").tooltip("The colour of shadows"),
            Property::new("z", Length, "Depth")
                .tooltip("The z of all shadows. At -0.1, they lie just behind what casts them"),
        ],
    },
    Description {
        key: "shadow_style",
        type_name: "ShadowStyle2d",
        is_resource: true,
        since: 3,
        label: "Shadow style",
        tooltip: "How all shadows look",
        properties: &[
            Property::new("softness", Length, "Softness")
                .at_least(0.0)
                .tooltip("The radius of the blur"),
            FADE,
            PIXEL_SIZE,
        ],
    },
];
