//! Takes the robot and its payload out of a cloud.
//!
//! Points are filtered, not cubes. A cube around a point that stays could still touch the robot, which could then not
//! move at all, so such a cube is split until the parts that hold its points are clear.

use std::collections::HashMap;

use super::body::Body;
use super::compiled_group::CompiledGroup;
use super::robot::Model;
use crate::collision::rigid::{Bounds, Placement, narrow, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::gap::Gap;
use crate::error::Error;
use crate::geometry::{Cube, Cubes, Iso, Matrix, Vector};

/// A cube is split into eight this often at most. A part that still touches the robot stays all the same.
const MOST_SPLITS: usize = 5;
/// How many of a cube's latest anchors are looked at. A tiny margin would otherwise make the filter quadratic.
const MOST_ANCHORS: usize = 64;

/// A robot that stands still, and how near to it a point must be to be its own.
pub(crate) struct RobotFilter<'a> {
    model: &'a Model,
    compiled: &'a CompiledGroup,
    margin: f32,
    /// The box around each body.
    boxes: Vec<Bounds>,
}

impl<'a> RobotFilter<'a> {
    pub fn new(model: &'a Model, compiled: &'a CompiledGroup, margin: f64) -> Self {
        Self {
            model,
            compiled,
            margin: margin as f32,
            boxes: compiled.bodies.iter().map(Body::placed_bounds).collect(),
        }
    }

    /// The cubes around a sensor's points, but for those on the robot.
    pub fn cubes(&self, points: impl Iterator<Item = [f32; 3]>, sensor: Iso, resolution: f64) -> Result<Cubes, Error> {
        let reach = |body: &Body| self.margin.max(self.gap(body));
        let around =
            |body: &Body| body.bounds.placed(&body.pose, 2.0 * resolution as f32 + reach(body) + self.rounding(body));
        let (all, mut near) =
            (self.compiled.bodies.iter().map(around).fold(Bounds::EMPTY, |all, one| all.join(&one)), Vec::new());
        let mut whole = Cube::around(points, sensor, resolution, |point, indices| {
            if all.overlaps(&Bounds::around([narrow(point)])) {
                near.push((point, indices));
            }
        })?;
        let is_near = |cube: &mut Cube| {
            let centre = cube.centre(resolution);
            all.overlaps(&Bounds::around([narrow(centre)])) && self.is_near(centre, resolution / 2.0, reach)
        };
        let doubtful: Vec<_> = whole.extract_if(.., is_near).collect();

        let mut kept: HashMap<_, _> = doubtful.iter().map(|&cube| (cube, (Vec::new(), Vec::new()))).collect();
        let mut cubes = Cubes { whole, ..Cubes::default() };
        // A sensor's next point is most often in the same cube.
        for run in near.chunk_by(|a, b| a.1 == b.1) {
            let Some((kept, anchors)) = kept.get_mut(&Cube::new(run[0].1)) else { continue };
            let before = kept.len();
            kept.extend(run.iter().map(|point| point.0).filter(|&point| !self.is_own(point, anchors)));
            cubes.robot_points += run.len() - (kept.len() - before);
        }
        for cube in doubtful.into_iter().filter(|cube| !kept[cube].0.is_empty()) {
            let (centre, half) = (cube.centre(resolution), resolution / 2.0);
            if self.is_near(centre, half, |body| self.gap(body)) {
                cubes.trimmed.push(cube);
                self.split(centre, half, &kept[&cube].0, MOST_SPLITS, &mut cubes.parts);
            } else {
                cubes.whole.push(cube);
            }
        }
        cubes.whole.sort();
        Ok(cubes)
    }

    /// Whether a point is within the margin of the robot. Each of `anchors` is within half of it, and so vouches for
    /// the points within the other half of itself, which saves most of the exact checks.
    fn is_own(&self, point: Vector, anchors: &mut Vec<Vector>) -> bool {
        let half = self.margin / 2.0;
        if anchors.iter().rev().take(MOST_ANCHORS).any(|anchor| anchor.distance_squared(point) < f64::from(half * half))
        {
            return true;
        }
        let is_anchor = self.is_near(point, 0.0, |_| half);
        anchors.extend(is_anchor.then_some(point));
        is_anchor || self.is_near(point, 0.0, |_| self.margin)
    }

    /// Adds the eighths of a cube that hold points, each split again if it is too near to the robot.
    fn split(&self, centre: Vector, half: f64, points: &[Vector], splits: usize, parts: &mut Vec<(Vector, f64)>) {
        for octant in 0..8 {
            let inside: Vec<_> =
                points.iter().copied().filter(|point| point.cmpge(centre).bitmask() == octant).collect();
            let Some(point) = inside.first() else { continue };
            let (centre, half) =
                (centre + Vector::select(point.cmpge(centre), Vector::ONE, -Vector::ONE) * half / 2.0, half / 2.0);
            match splits > 1 && self.is_near(centre, half, |body| self.gap(body)) {
                true => self.split(centre, half, &inside, splits - 1, parts),
                false => parts.push((centre, half)),
            }
        }
    }

    /// How far from a body a cube should be: its padding, and room to start moving.
    fn gap(&self, body: &Body) -> f32 {
        self.compiled.rules.padding[body.owner] + self.margin / 4.0
    }

    fn rounding(&self, body: &Body) -> f32 {
        4.0 * self.compiled.tolerance + body.rounding
    }

    /// Whether a cube, or with no size a point, is within some distance of any body.
    fn is_near(&self, centre: Vector, half: f64, distance: impl Fn(&Body) -> f32) -> bool {
        self.compiled.bodies.iter().zip(&self.boxes).any(|(body, bounds)| {
            let margin = distance(body) + self.rounding(body);
            let size = half + f64::from(margin);
            bounds.overlaps(&Bounds { low: narrow(centre - size), high: narrow(centre + size) })
                && is_within(self.model, body, centre, half as f32, margin)
        })
    }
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
