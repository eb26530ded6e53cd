//! Takes the robot and its payload out of a cloud.

use super::body::Body;
use super::compiled_group::CompiledGroup;
use super::robot::Model;
use crate::collision::rigid::{Bounds, Placement, narrow, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::gap::Gap;
use crate::geometry::{Cube, Matrix, Vector};

/// Drops each cube that is within `margin`, or its padding, of a body of a compiled group that stands still.
pub(crate) fn drop_robot(model: &Model, compiled: &CompiledGroup, cubes: &mut Vec<Cube>, resolution: f64, margin: f64) {
    let half = resolution as f32 / 2.0;
    let margin_of = |body: &Body| {
        (margin as f32).max(compiled.rules.padding[body.owner]) + 4.0 * compiled.tolerance + body.rounding
    };
    let boxes: Vec<_> =
        compiled.bodies.iter().map(|body| body.bounds.placed(&body.pose, half + margin_of(body))).collect();
    let all = boxes.iter().fold(Bounds::EMPTY, |all, bounds| all.join(bounds));
    cubes.retain(|cube| {
        let centre = cube.centre(resolution);
        let point = Bounds::around([narrow(centre)]);
        let mut near = compiled.bodies.iter().zip(&boxes).filter(|(_, bounds)| bounds.overlaps(&point));
        !(all.overlaps(&point) && near.any(|(body, _)| is_within(model, body, centre, half, margin_of(body))))
    });
}

fn is_within(model: &Model, body: &Body, centre: Vector, half: f32, margin: f32) -> bool {
    let inverse = Placement::new(&body.inverse);
    let (point, mut is_near) = (inverse.apply(centre), false);
    let (spheres, mut index) = (body.spheres.as_deref().unwrap_or_default(), 0);
    while let Some(sphere) = spheres.get(index) {
        let offset = inverse.unrotate(widen(sphere.centre) - point);
        let distance = (offset.abs() - f64::from(half)).max(Vector::ZERO).length() as f32 - margin;
        if sphere.span == 1 && distance < sphere.inner {
            return true;
        }
        is_near |= sphere.span == 1 && distance <= sphere.outer;
        index += if distance <= sphere.outer { 1 } else { sphere.span as usize };
    }
    let (cube, poses) = (
        ConvexPieces::Box { half: [half; 3] },
        [inverse.compose(&Placement { rotation: Matrix::IDENTITY, origin: centre })],
    );
    let gap = Gap { moving: &cube, poses: &poses, still: &body.geometry, margin: margin.into(), width: model.width };
    is_near && gap.touch(&mut gap.guess()).is_some() || body.geometry.contains(point)
}
