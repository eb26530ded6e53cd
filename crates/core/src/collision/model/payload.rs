//! What the robot carries. A payload is checked as one more link, whose index follows the robot's own.

use std::sync::{Arc, PoisonError};

use super::robot::{LinkSolid, Model};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::spheres;
use crate::error::{Error, Status};
use crate::geometry::Shape;
use crate::scene::Attached;

/// Fitting spheres takes a millisecond or more, so those of this many shapes are kept.
const KEPT_FITS: usize = 64;
const MOST_SOLIDS: usize = 256;
/// No payload reaches this many metres from its link.
const FARTHEST: f64 = 100.0;

#[derive(Clone)]
pub(crate) struct Payload {
    pub attached: Attached,
    pub link: usize,
    pub solids: Vec<LinkSolid>,
}

impl PartialEq for Payload {
    fn eq(&self, other: &Self) -> bool {
        self.attached == other.attached
    }
}

impl Payload {
    pub fn new(model: &Model, attached: &Attached) -> Result<Self, Error> {
        let (robot, object) = (&model.robot, &attached.object);
        let whose = format!("the attached object '{}'", object.id);
        let invalid = |fault: String| Error::new(Status::InvalidScene, format!("{whose}: {fault}"));
        let link = robot.link(&attached.link, &whose)?;
        if !object.frame.is_empty() && object.frame != attached.link {
            return Err(invalid(format!(
                "its pose must be in the frame of '{}', not '{}'",
                attached.link, object.frame
            )));
        }
        if !(1..=MOST_SOLIDS).contains(&object.solids.len()) {
            return Err(invalid(format!("it has {} shapes; give from 1 to {MOST_SOLIDS}", object.solids.len())));
        }
        object.pose.validate().map_err(invalid)?;
        let mut solids = Vec::new();
        for solid in &object.solids {
            solid.validate().map_err(invalid)?;
            if matches!(solid.shape, Shape::Plane { .. } | Shape::Cloud(_)) {
                return Err(invalid("a plane or a cloud cannot be carried; give it primitives or meshes".into()));
            }
            let (geometry, pose) = ConvexPieces::place(solid, object.pose.iso(), 0.0);
            if geometry.bounds(0).radius() + pose.translation.length() > FARTHEST {
                return Err(invalid(format!("it reaches beyond {FARTHEST} m; check its units")));
            }
            solids.push(LinkSolid { link, pose, spheres: model.fit(&solid.shape, &geometry), geometry });
        }
        Ok(Self { attached: attached.clone(), link, solids })
    }

    /// How far it reaches from its link.
    pub fn reach(&self) -> f64 {
        self.solids.iter().map(LinkSolid::reach).fold(0.0, f64::max)
    }
}

impl Model {
    fn fit(&self, shape: &Shape, geometry: &ConvexPieces) -> Arc<[spheres::Sphere]> {
        let mut fits = self.payload_fits.lock().unwrap_or_else(PoisonError::into_inner);
        let known = fits.iter().position(|(known, _)| known == shape).map(|at| fits.remove(at));
        fits.insert(0, known.unwrap_or_else(|| (shape.clone(), spheres::fit(geometry).into())));
        fits.truncate(KEPT_FITS);
        Arc::clone(&fits[0].1)
    }
}
