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

const DURATION: Property = Property::new("duration", Factor, "Duration")
    .at_least(0.001)
    .tooltip("The seconds of one swing");

const PIVOT: Property = Property::new("pivot", Point, "Pivot")
    .optional("its feet or its origin", 0.0)
    .tooltip("The point that stays");

/// In the order in which a file lists them.
pub(crate) const TABLE: &[Description] = &[
    Description {
        key: "caster",
        type_name: "Caster2d",
        is_resource: false,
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
                .at_most(4.0)
                .tooltip("Its depth over its width, which keeps a sideways shadow from thinning"),
            Property::new("wall", Length, "Wall")
                .at_least(0.0)
                .optional("none: a figure", 16.0)
                .tooltip("The height of a house's or a crate's walls. 0 is flat, as a bridge"),
        ],
    },
    Description {
        key: "no_cast",
        type_name: "NoCast2d",
        is_resource: false,
        label: "Leave out of shadows",
        tooltip: "It is no part of its parent's shadow, reflection or replicas",
        properties: &[],
    },
    Description {
        key: "ground",
        type_name: "Ground2d",
        is_resource: false,
        label: "Ground",
        tooltip: "The shadows of what is in front of it fall only on it",
        properties: &[],
    },
    Description {
        key: "water",
        type_name: "Water2d",
        is_resource: false,
        label: "Water",
        tooltip: "It reflects all that casts a shadow",
        properties: &[
            Property::new("is_side_view", Flag, "Side view").tooltip(
                "Mirrors all in its surface, as in a platformer, and not each in its feet",
            ),
            Property::new("tint", Color, "Tint").tooltip("Multiplies the reflection"),
            Property::new("ripple", Length, "Ripple")
                .at_least(0.0)
                .tooltip("How far the waves shift the reflection to either side"),
            FADE,
            PIXEL_SIZE,
            Property::new("color_key", Color, "Colour key")
                .optional("all is water", 0.0)
                .tooltip("Only what is near this colour is water"),
            Property::new("key_tolerance", Factor, "Tolerance")
                .at_least(0.0)
                .tooltip("How near to the colour key. From black to white is 1"),
        ],
    },
    Description {
        key: "lamp",
        type_name: "Lamp2d",
        is_resource: false,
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
        key: "spring",
        type_name: "Spring2d",
        is_resource: false,
        label: "Spring",
        tooltip: "It squashes, stretches and leans as it moves",
        properties: &[
            DURATION,
            Property::new("bounce", Factor, "Bounce")
                .at_least(0.0)
                .at_most(1.0)
                .tooltip("From 0, which does not swing back, to 1, which never stops"),
            Property::new("inertia", Factor, "Inertia")
                .tooltip("How much a start or a stop bends it"),
            Property::new("lean", Factor, "Lean")
                .tooltip("How far it leans into a move, in radians at a very high speed"),
            Property::new("stretch", Factor, "Stretch")
                .tooltip("How much it stretches while it rises or falls"),
            PIVOT,
        ],
    },
    Description {
        key: "sway",
        type_name: "Sway2d",
        is_resource: false,
        label: "Sway",
        tooltip: "It leans in the wind, and away from walkers",
        properties: &[
            Property::new("give", Factor, "Give").tooltip("1 suits grass, and 0.15 a tree"),
            DURATION,
            PIVOT,
        ],
    },
    Description {
        key: "pusher",
        type_name: "Pusher2d",
        is_resource: false,
        label: "Push plants",
        tooltip: "What sways bends away from it",
        properties: &[Property::new("reach", Length, "Reach")
            .at_least(0.0)
            .optional("by its width", 50.0)
            .tooltip("Plants that are nearer to its feet than this bend away")],
    },
    Description {
        key: "y_sort",
        type_name: "YSort2d",
        is_resource: false,
        label: "Sort by y",
        tooltip: "It is drawn in front of what stands higher on the screen",
        properties: &[
            Property::new("feet", Point, "Feet")
                .optional("where it stands", 0.0)
                .tooltip("The point by which it is sorted"),
            Property::new("layer", Integer, "Layer")
                .tooltip("Those with the same number sort together"),
        ],
    },
    Description {
        key: "sun",
        type_name: "Sun2d",
        is_resource: true,
        label: "Sun",
        tooltip: "The light that gives everything a shadow",
        properties: &[
            Property::new("cast", Direction, "Direction").tooltip(
                "Where the top of something one unit tall casts its shadow. 0, 0 is night",
            ),
            Property::new("color", Color, "Colour").tooltip("The colour of shadows"),
            Property::new("z", Length, "Depth")
                .optional("just behind the casters", 0.0)
                .tooltip("The z of all shadows"),
        ],
    },
    Description {
        key: "shadow_style",
        type_name: "ShadowStyle2d",
        is_resource: true,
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
    Description {
        key: "wind",
        type_name: "Wind2d",
        is_resource: true,
        label: "Wind",
        tooltip: "It moves all that sways",
        properties: &[
            Property::new("strength", Factor, "Strength")
                .tooltip("The lean in the strongest gust, in radians. Below 0, it blows left"),
            Property::new("gust_size", Length, "Gust size")
                .at_least(SMALLEST)
                .tooltip("From one gust to the next"),
            Property::new("gust_speed", Length, "Gust speed")
                .tooltip("How far a gust goes in a second"),
        ],
    },
];
