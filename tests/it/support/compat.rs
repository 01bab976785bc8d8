//! What the tests spell differently on each version of Bevy.

#![allow(deprecated, dead_code, reason = "shared by two versions and two test programs")]

use bevy::prelude::*;

pub use version::*;

pub type Interaction = bevy::prelude::Interaction;

/// What made a node a button before Bevy had widgets.
pub fn button() -> impl Bundle {
    (Interaction::default(), bevy::ui::FocusPolicy::Block)
}

pub fn is_pressed(interaction: &Interaction) -> bool {
    *interaction == Interaction::Pressed
}

/// The checkout, whichever package is being tested.
pub fn root() -> &'static std::path::Path {
    let package = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    package.ancestors().find(|folder| folder.join("tests/data").exists()).unwrap()
}

#[cfg(not(bevy_0_20))]
mod version {
    use bevy::prelude::*;

    pub type OnAdd<'w, 't, B> = On<'w, 't, Add, B>;
    pub type OnInsert<'w, 't, B> = On<'w, 't, Insert, B>;
    pub type OnRemove<'w, 't, B> = On<'w, 't, Remove, B>;
    pub type OnPress<'w, 't> = On<'w, 't, Pointer<Press>>;
    pub type MeshSprite = SpriteMesh;
    /// The `VisibilityClass` of a sprite.
    pub type SpriteClass = Sprite;

    pub fn color_of_copy(world: &World, copy: Entity) -> Color {
        world.get::<Sprite>(copy).unwrap().color
    }
}

#[cfg(bevy_0_20)]
mod version {
    use bevy::prelude::*;

    pub type OnAdd<'w, 't, B> = On<'w, 't, Add<B>>;
    pub type OnInsert<'w, 't, B> = On<'w, 't, Insert<B>>;
    pub type OnRemove<'w, 't, B> = On<'w, 't, Remove<B>>;
    pub type OnPress<'w, 't> = On<'w, 't, PointerPress>;
    pub type MeshSprite = Sprite;
    pub type SpriteClass = Mesh2d;

    pub fn color_of_copy(world: &World, copy: Entity) -> Color {
        let material = world.get::<MeshMaterial2d<SpriteMeshMaterial>>(copy).unwrap();
        world.resource::<Assets<SpriteMeshMaterial>>().get(material).unwrap().color
    }
}
