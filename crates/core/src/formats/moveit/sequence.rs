//! `MotionSequenceRequest`.

use serde::Deserialize;

use super::{Frames, MotionPlanRequest, refuse};
use crate::error::Error;
use crate::request::{Request, SequenceItem};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MotionSequenceRequest {
    pub items: Vec<MotionSequenceItem>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MotionSequenceItem {
    pub req: MotionPlanRequest,
    pub blend_radius: f64,
}

impl MotionSequenceRequest {
    /// `first` is the first item's request, whose start the caller has completed.
    pub fn to_items(&self, first: Request, frames: Frames<'_>) -> Result<Vec<SequenceItem>, Error> {
        let later = |(number, MotionSequenceItem { req, blend_radius }): (usize, &MotionSequenceItem)| {
            let read = || {
                refuse([(
                    "attaching objects within a sequence",
                    !req.start_state.attached_collision_objects.is_empty(),
                )])?;
                req.to_request(req.start_state.values(frames.robot, frames.is_file())?, frames)
            };
            let numbered = |error: Error| Error::new(error.status, format!("item {number}: {}", error.message));
            read().map(|request| SequenceItem::new(request, *blend_radius)).map_err(numbered)
        };
        let first = self.items.first().map(|item| Ok(SequenceItem::new(first, item.blend_radius)));
        first.into_iter().chain((1..).zip(&self.items).skip(1).map(later)).collect()
    }
}
