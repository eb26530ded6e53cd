//! Distances and their gradients along a motion, for the trajectory optimizer. They guide it and prove nothing.
//!
//! A motion is given as a row of states, and each lane takes the interval between two of them. The sphere trees find
//! the pairs that are near. The few whose distance matters are then measured on their exact geometry.

mod exact;
mod nearest;
mod sweep;

use crate::collision::discrete::checker::Checker;
use crate::collision::discrete::findings::{Doubt, Target};
use crate::collision::rigid::{Placement, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::simd::with_lanes;
use crate::geometry::Vector;
use exact::Separation;
use sweep::{NearSphere, Ranges};

/// The room that a motion leaves for its proof, beyond the padding and between the robot's own links, in metres.
const MARGIN: f32 = 0.003;
/// A link that is too near to something at an end must have the whole clearance once it is this many metres away.
const TAPER: f32 = 0.1;
/// Beyond this many metres, no more is kept than the clearer end has. Chasing it would only lead the optimizer astray.
const WIDE: f32 = 0.1;
/// The share of a link's distance at an end that it must keep around there.
const KEPT_AT_ENDS: f32 = 0.8;
/// Sphere trees are walked down to their leaves within this many metres beyond the wanted distance.
const DETAIL: f32 = 0.015;
/// The exact geometry is asked where spheres leave under this many metres to spare, unless they overlap by `DEEP`.
const EXACT_BAND: f32 = 0.002;
const DEEP: f32 = 0.02;
/// The robot's own links are looked for within this share of the range, since many are always near one another.
const SELF_RANGE: f32 = 0.3;
/// The least distance is found to within this many metres.
const REPORTED_PRECISION: f32 = 3e-4;
/// Nothing farther than this many metres counts as the nearest obstacle.
const FARTHEST: f32 = 10.0;

/// The distance that each body of the robot should keep during one motion.
pub(crate) struct Clearance {
    wanted: f32,
    ends: Vec<End>,
}

/// The robot at the start or the goal.
struct End {
    frames: Vec<Placement>,
    /// For each body, its distance from the obstacles beyond its padding, and from the robot's other bodies.
    distances: Vec<[f32; 2]>,
}

/// A body and a target that come near each other in one interval of a motion.
#[derive(Clone, Copy)]
pub(crate) struct NearPair {
    /// Where they are nearest: the interval's index, plus a share of it.
    pub at: f32,
    /// By how many metres they are farther apart than they should be. It is negative if they are too near.
    pub surplus: f32,
    /// Metres beyond the padding, and negative if they overlap.
    pub distance: f32,
    body: u32,
    target: Target,
}

/// What [`Checker::near_pairs`] finds, in buffers that are used again.
#[derive(Default)]
pub(crate) struct NearPairs {
    pub pairs: Vec<NearPair>,
    /// For each pair, the metres that it gains for each unit of each joint.
    pub gradients: Vec<f32>,
    spheres: Vec<NearSphere>,
}

impl Checker<'_> {
    /// What a motion between some ends should keep: `wanted` metres, and less around an end that has less.
    pub fn clearance(&mut self, wanted: f32, ends: &[&[f32]]) -> Clearance {
        let (untapered, mut near) = (Clearance { wanted, ends: Vec::new() }, NearPairs::default());
        let mut measure = |state: &&[f32]| {
            self.near_pairs(&[*state, *state].concat(), &untapered, 0.0, &mut near);
            let mut distances = vec![[f32::MAX; 2]; self.pass.compiled.bodies.len()];
            for pair in &near.pairs {
                let least = &mut distances[pair.body as usize][usize::from(matches!(pair.target, Target::Robot(_)))];
                *least = least.min(pair.distance);
            }
            let frames = (0..self.pass.compiled.frames.len()).map(|frame| self.scratch.batch.pose(0, frame, 0));
            End { frames: frames.collect(), distances }
        };
        let ends: Vec<_> = ends.iter().map(&mut measure).collect();
        let least = |end: &End| end.distances.iter().map(|distances| distances[0]).fold(f32::MAX, f32::min);
        let padding = self.pass.compiled.rules.padding.iter().copied().fold(0.0, f32::max);
        let most = ends.iter().map(least).reduce(f32::max).map_or(f32::MAX, |clearer| clearer.max(WIDE) + padding);
        Clearance { wanted: wanted.min(most), ends }
    }

    /// Finds the pairs whose surplus is under `range` in each interval between `states`, which follow one another.
    pub fn near_pairs(&mut self, states: &[f32], clearance: &Clearance, range: f32, near: &mut NearPairs) {
        near.pairs.clear();
        near.gradients.clear();
        let joints = self.pass.compiled.joints.len();
        let wanted = [clearance.wanted.max(MARGIN), MARGIN];
        let ranges = Ranges {
            range: [wanted[0] + range, wanted[1] + SELF_RANGE * range],
            detail: wanted.map(|wanted| wanted + DETAIL),
            itself: true,
        };
        for first in (0..states.len() / joints - 1).step_by(self.lanes) {
            self.find_near_spheres(&states[first * joints..], &ranges, &mut near.spheres);
            for sphere in &near.spheres {
                let padding = self.pass.padding(sphere.body, sphere.target) as f32;
                let wanted = self.wanted_distance(clearance, sphere, padding);
                let found = self.refine(sphere, padding, wanted);
                let (distance, at) =
                    (found.distance as f32 - padding, (first + sphere.lane) as f32 + found.share as f32);
                near.pairs.push(NearPair {
                    at,
                    surplus: distance - wanted,
                    distance,
                    body: sphere.body,
                    target: sphere.target,
                });
                let start = near.gradients.len();
                near.gradients.resize(start + joints, 0.0);
                self.add_gradient(sphere, &found, &mut near.gradients[start..]);
            }
        }
    }

    /// The least distance between an obstacle and a body that moves, in the intervals between `states`.
    pub fn least_distance(&mut self, states: &[f32]) -> Option<f64> {
        let (joints, mut spheres, mut range) = (self.pass.compiled.joints.len(), Vec::new(), 0.015);
        while range < 4.0 * FARTHEST && !self.pass.obstacles.bodies.is_empty() {
            let mut least = range.min(FARTHEST);
            for first in (0..states.len() / joints - 1).step_by(self.lanes).rev() {
                if least <= REPORTED_PRECISION {
                    break;
                }
                let ranges = Ranges { range: [least; 2], detail: [least; 2], itself: false };
                self.find_near_spheres(&states[first * joints..], &ranges, &mut spheres);
                spheres.sort_by(|a, b| a.distance.total_cmp(&b.distance));
                for sphere in &spheres {
                    if sphere.distance < least - REPORTED_PRECISION && least > REPORTED_PRECISION {
                        let found = self.measure(sphere, least.into(), least.into());
                        least = least.min(found.map_or(0.0, |found| found.distance as f32));
                    }
                }
            }
            if least < range.min(FARTHEST) {
                return Some(least.into());
            }
            range *= 4.0;
        }
        None
    }

    /// About how many metres the robot's fastest body travels along a row of states.
    pub fn travel(&mut self, states: &[f32]) -> f64 {
        let compiled = self.pass.compiled;
        let mut ways = vec![(None::<[Vector; 2]>, 0.0); compiled.clusters.len()];
        for state in states.chunks(compiled.joints.len()) {
            self.place(state);
            for (cluster, (last, length)) in compiled.clusters.iter().zip(&mut ways) {
                let (pose, root) = (self.scratch.batch.pose(0, cluster.frame, 0), cluster.nodes[0].sphere);
                let now = [Vector::X, Vector::NEG_Y]
                    .map(|side| pose.apply(widen(root.centre) + side * f64::from(root.outer) / 2.0));
                *length += last.replace(now).map_or(0.0, |last| last[0].distance(now[0]).max(last[1].distance(now[1])));
            }
        }
        ways.iter().map(|way| way.1).fold(0.0, f64::max)
    }

    /// Takes as many intervals from the start of `states` as there are lanes.
    fn find_near_spheres(&mut self, states: &[f32], ranges: &Ranges, spheres: &mut Vec<NearSphere>) {
        let (joints, batch) = (self.pass.compiled.joints.len(), &mut self.scratch.batch);
        let count = (states.len() / joints - 1).min(self.lanes);
        for lane in 0..self.lanes {
            let (from, to) = states[lane.min(count - 1) * joints..][..2 * joints].split_at(joints);
            for (joint, (from, to)) in from.iter().zip(to).enumerate() {
                (batch.states[0][joint].0[lane], batch.states[1][joint].0[lane]) = (*from, *to);
                batch.speeds[joint].0[lane] = (to - from).abs();
            }
        }
        spheres.clear();
        let (pass, findings) = (&self.pass, &mut self.scratch.findings);
        with_lanes!(self.model.width, |simd, V| pass.near_spheres::<V>(
            simd,
            batch,
            (1 << count) - 1,
            ranges,
            findings,
            spheres
        ));
    }

    /// In metres beyond the padding.
    fn wanted_distance(&self, clearance: &Clearance, sphere: &NearSphere, padding: f32) -> f32 {
        let is_itself = matches!(sphere.target, Target::Robot(_));
        let whole = if is_itself { MARGIN } else { (clearance.wanted - padding).max(MARGIN) };
        let around = |end: &End| {
            let there = end.distances[sphere.body as usize][usize::from(is_itself)];
            let kept = there - (1.0 - KEPT_AT_ENDS) * there.abs();
            // Two links may be that near wherever the robot goes.
            if there >= whole || is_itself {
                return if is_itself { kept } else { whole };
            }
            let (frame, centre) = (self.pass.compiled.bodies[sphere.body as usize].frame, widen(sphere.centre));
            let now = self.scratch.batch.pose(0, frame, sphere.lane).apply(centre);
            let next = self.scratch.batch.pose(1, frame, sphere.lane).apply(centre);
            let then = end.frames[frame].apply(centre);
            kept + (whole - kept) * now.distance_squared(then).min(next.distance_squared(then)) as f32 / (TAPER * TAPER)
        };
        clearance.ends.iter().map(around).fold(whole, f32::min)
    }

    /// A pair's distance, as exactly as is needed to keep `wanted` metres beyond the padding.
    fn refine(&self, sphere: &NearSphere, padding: f32, wanted: f32) -> Separation {
        let by_sphere = |distance: f32| {
            let pose = Placement::new(&self.pass.compiled.bodies[sphere.body as usize].inverse);
            let point = pose.apply(widen(sphere.centre));
            Separation { distance: distance.into(), normal: widen(sphere.normal), point, share: sphere.share.into() }
        };
        // The exact distance from a mesh or a cloud costs too much to gain a few millimetres by it.
        let is_concave = match sphere.target {
            Target::Obstacle(_) => {
                matches!(self.pass.body(sphere.target).geometry, ConvexPieces::Mesh(_) | ConvexPieces::Cloud(_))
            }
            Target::Robot(_) => false,
        };
        let threshold = padding + if is_concave { 0.3 * wanted } else { wanted + EXACT_BAND };
        let likely = sphere.distance + 0.5 * sphere.slack;
        if sphere.distance > threshold {
            return by_sphere(if is_concave { sphere.distance } else { likely });
        }
        if sphere.distance + sphere.slack < -DEEP {
            return by_sphere(likely);
        }
        let overlap = by_sphere(likely.min(0.0));
        let range = f64::from(padding + wanted.max(0.0) + DETAIL);
        self.measure(sphere, range, f64::from(padding + 0.5 * wanted.max(0.0))).unwrap_or(overlap)
    }

    /// `None` if the pair touches.
    fn measure(&self, sphere: &NearSphere, range: f64, detail: f64) -> Option<Separation> {
        let doubt = Doubt { body: sphere.body, target: sphere.target, lanes: 0, deviation: 0 };
        let poses = [0, 1].map(|end| self.relative_pose(&doubt, end, sphere.lane));
        self.gap(&doubt, &poses, 0.0).separation(widen(sphere.normal), range, detail)
    }

    fn add_gradient(&self, sphere: &NearSphere, found: &Separation, gradient: &mut [f32]) {
        let (end, lane) = (usize::from(found.share > 0.5), sphere.lane);
        let (moving, still) = (&self.pass.compiled.bodies[sphere.body as usize], self.pass.body(sphere.target));
        let point =
            self.scratch.batch.pose(end, moving.frame, lane).apply(Placement::new(&moving.pose).apply(found.point));
        let mut normal = Placement::new(&still.pose).rotation * found.normal;
        if still.frame != 0 {
            normal = self.scratch.batch.pose(end, still.frame, lane).rotation * normal;
        }
        self.add_point_gradient([moving.frame, still.frame], (end, lane), [point, normal], gradient);
    }
}
