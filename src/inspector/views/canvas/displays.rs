//! Finds the sprites and UI nodes that show a camera's image.

use bevy::prelude::*;

use crate::compat::MeshSprite;

/// The search reads every sprite, so it is repeated only after this many passes.
const PATIENCE: u32 = 30;

#[derive(Default)]
pub struct RenderTargetDisplays {
    cameras: Vec<(Entity, AssetId<Image>)>,
    found: Vec<(Entity, Entity)>,
    age: u32,
}

impl RenderTargetDisplays {
    /// Each display with its camera, in the order of the cameras.
    pub fn showing(
        &mut self,
        world: &World,
        cameras: &[(Entity, AssetId<Image>)],
    ) -> &[(Entity, Entity)] {
        self.age += 1;
        let is_gone = |&(display, _): &(Entity, Entity)| world.get_entity(display).is_err();
        if self.age >= PATIENCE || self.cameras != cameras || self.found.iter().any(is_gone) {
            *self = Self { cameras: cameras.to_vec(), ..default() };
            for &(camera, image) in cameras {
                self.find(world, camera, |sprite: &Sprite| sprite.image.id() == image);
                self.find(world, camera, |sprite: &MeshSprite| sprite.image.id() == image);
                self.find(world, camera, |node: &ImageNode| node.image.id() == image);
                self.find(world, camera, |node: &ViewportNode| Some(camera) == node.camera);
            }
        }
        &self.found
    }

    /// Makes the next look a fresh one.
    pub fn forget(&mut self) {
        self.age = PATIENCE;
    }

    fn find<C: Component>(&mut self, world: &World, camera: Entity, shows: impl Fn(&C) -> bool) {
        if let Some(mut query) = world.try_query::<(Entity, &C)>() {
            let displays = query.iter(world).filter(|(_, component)| shows(component));
            let new = Vec::from_iter(
                displays
                    .map(|(display, _)| (display, camera))
                    .filter(|new| !self.found.contains(new)),
            );
            self.found.extend(new);
        }
    }
}
