//! What the pose file has had from us.

use std::path::PathBuf;

use crate::pose::{AffinePose, EntityPose, PoseFields};

#[derive(Default)]
pub struct SavedEdits {
    file: PathBuf,
    /// The edits as of the last save.
    edits: AffinePose,
    /// The file before the first save, for edits that are undone after they were saved.
    original: Option<AffinePose>,
}

impl SavedEdits {
    pub fn differs_from(&self, edits: &AffinePose) -> bool {
        self.edits != *edits
    }

    /// What the file should hold, and what to remember once it does.
    pub fn merge(
        &self,
        file: PathBuf,
        contents: &AffinePose,
        edits: &AffinePose,
    ) -> (AffinePose, Self) {
        let mut merged = contents.clone();
        let original = self.original.as_ref().filter(|_| self.file == file);
        let blank = EntityPose::default().only(PoseFields::empty());
        for (path, saved) in original.iter().flat_map(|_| &self.edits.entities) {
            let first = original.and_then(|pose| pose.entities.get(path)).unwrap_or(&blank);
            if let Some(now) = merged.entities.remove(path) {
                let others =
                    EntityPose { is_for_all: false, ..now.only(now.fields - saved.fields) };
                let reverted = others.overlaid(first.only(first.fields & saved.fields));
                if !reverted.fields.is_empty() {
                    merged.entities.insert(path.clone(), reverted);
                }
            }
        }
        for (path, &edit) in &edits.entities {
            let entry = merged.entities.entry(path.clone()).or_insert(blank);
            *entry = entry.overlaid(edit);
        }
        let original = Some(original.unwrap_or(contents).clone());
        (merged, Self { file, edits: edits.clone(), original })
    }
}
