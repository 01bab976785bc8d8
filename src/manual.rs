//! The manual. Start with the [`tutorial`].
//!
//! These pages are the files in the repository's `docs` folder, where they also have pictures.

// Their code runs as doc tests.
macro_rules! pages {
    ($($module:ident = $file:literal,)*) => {$(
        // The first definition of a label counts, so these replace those of the page.
        #[doc = include_str!("manual/links.md")]
        #[doc = include_str!(concat!("../docs/", $file))]
        #[doc = "<style>.docblock img { display: none }</style>"]
        pub mod $module {}
    )*};
}

pages! {
    tutorial = "tutorial.md",
    guide = "guide.md",
    recipes = "recipes.md",
    examples = "examples.md",
    shadows = "shadows.md",
    motion = "motion.md",
    tile_layers = "tile-layers.md",
    inspector = "inspector.md",
    ui = "ui.md",
    web = "web.md",
    world_space = "world-space.md",
    physics = "physics.md",
    other_crates = "other-crates.md",
    formats = "formats.md",
    troubleshooting = "troubleshooting.md",
    limits = "limits.md",
    performance = "performance.md",
}
