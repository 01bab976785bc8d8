//! The renderer of shadows and water, which draws into textures of our own and lays those on the
//! picture.
//!
//! A [`frame`] holds instances, the layers that they are drawn into, and the overlays that show the
//! layers. [`render`] draws that, and knows nothing else.

pub(crate) mod frame;
pub(crate) mod gpu_data;
pub(crate) mod grid;
pub(crate) mod render;
