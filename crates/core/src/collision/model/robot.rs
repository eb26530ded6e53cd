//! What the checker derives from a robot once: each link's shapes and spheres, and the pairs that are never checked.

use std::sync::{Arc, Mutex};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::zones::{self, Zone};
use crate::collision::discrete::reference::ParrySolid;
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::spheres::{self, Sphere};
use crate::collision::simd::Width;
use crate::geometry::{Iso, Shape};
use crate::robot::{JointKind, Robot};

/// The tolerance, in metres, for a chain of eight joints that is one metre long: several times its rounding error.
const TOLERANCE: f64 = 5e-6;
/// Two links that touch in this many random states are taken to touch always.
const TOUCH_SAMPLES: usize = 200;

pub(crate) struct Model {
    pub robot: Robot,
    pub solids: Vec<LinkSolid>,
    pub skipped: PairSet,
    /// No point of the robot gets farther than this from the root.
    pub reach: f64,
    /// The padding of every link, unless a scene asks for more.
    pub least_padding: f64,
    /// What a certified motion keeps clear, at least half of it in truth.
    pub tolerance: f32,
    pub width: Width,
    pub zones: Vec<Zone>,
    /// The spheres of the shapes that were carried last, the latest first.
    pub(crate) payload_fits: Mutex<Vec<(Shape, Arc<[Sphere]>)>>,
}

#[derive(Clone)]
pub(crate) struct LinkSolid {
    pub link: usize,
    pub pose: Iso,
    pub geometry: ConvexPieces,
    pub spheres: Arc<[Sphere]>,
}

impl LinkSolid {
    /// How far it reaches from its link.
    pub fn reach(&self) -> f64 {
        self.pose.translation.length() + self.geometry.bounds(0).radius()
    }
}

/// A set of unordered pairs of links.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PairSet {
    links: usize,
    pub(crate) bits: Vec<u64>,
}

impl PairSet {
    fn new(links: usize) -> Self {
        Self { links, bits: vec![0; (links * links).div_ceil(64)] }
    }

    /// The same pairs, with room for more links.
    pub fn grown(&self, more: usize) -> Self {
        if more == 0 {
            return self.clone();
        }
        let mut grown = Self::new(self.links + more);
        let pairs = (0..self.links).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&(a, b)| self.contains(a, b)).for_each(|(a, b)| grown.insert(a, b));
        grown
    }

    pub fn insert(&mut self, a: usize, b: usize) {
        let bit = a.min(b) * self.links + a.max(b);
        self.bits[bit / 64] |= 1 << (bit % 64);
    }

    pub fn contains(&self, a: usize, b: usize) -> bool {
        let bit = a.min(b) * self.links + a.max(b);
        self.bits[bit / 64] >> (bit % 64) & 1 == 1
    }
}

impl Model {
    pub fn new(mut robot: Robot, width: Width) -> Self {
        let mut fitted: Vec<(&Shape, Arc<[Sphere]>)> = Vec::new();
        let mut solids = Vec::new();
        for (link, solid) in
            robot.links.iter().enumerate().flat_map(|(i, link)| link.solids.iter().map(move |s| (i, s)))
        {
            let (geometry, pose) = ConvexPieces::place(solid, Iso::IDENTITY, 0.0);
            let known = fitted.iter().position(|(shape, _)| **shape == solid.shape).unwrap_or_else(|| {
                fitted.push((&solid.shape, spheres::fit(&geometry).into()));
                fitted.len() - 1
            });
            solids.push(LinkSolid { link, pose, geometry, spheres: Arc::clone(&fitted[known].1) });
        }
        // Each link's greatest distance from the root, and the joints that move it.
        let mut chains = vec![(0.0, 0.0)];
        for (index, joint) in robot.joints().iter().enumerate() {
            let (length, joints) = chains[joint.parent];
            let moves = f64::from(joint.kind != JointKind::Fixed);
            chains.push((length + joint.origin.translation.length() + robot.travel(index), joints + moves));
        }
        let reach_of = |s: &LinkSolid| chains[s.link].0 + s.reach();
        let reach = solids.iter().map(reach_of).fold(1.0, f64::max);
        let joints = chains.iter().map(|chain| chain.1).fold(8.0, f64::max);
        let skipped = skipped_pairs(&mut robot, &solids);
        let tolerance = (TOLERANCE * reach * joints / 8.0) as f32;
        let mut model = Self {
            robot,
            solids,
            skipped,
            reach,
            least_padding: 0.0,
            tolerance,
            width,
            zones: Vec::new(),
            payload_fits: Mutex::default(),
        };
        model.zones = zones::prove(&model);
        model
    }
}

/// The SRDF's pairs. With no SRDF, those that are adjacent or always touch, which the robot's warnings then list.
fn skipped_pairs(robot: &mut Robot, solids: &[LinkSolid]) -> PairSet {
    let pairs = robot.disabled_pairs.clone().unwrap_or_else(|| {
        let adjacent = adjacent_pairs(robot);
        let mut touching = always_touching(robot, solids);
        touching.retain(|pair| !adjacent.contains(pair));
        for (pairs, why) in [(&adjacent, "are adjacent"), (&touching, "always touch")] {
            let names: Vec<_> =
                pairs.iter().map(|&(a, b)| format!("{}/{}", robot.links[a].name, robot.links[b].name)).collect();
            if !names.is_empty() {
                let warning =
                    format!("no SRDF: these links {why} and are not checked against each other: {}", names.join(", "));
                tracing::warn!("{warning}");
                robot.warnings.push(warning);
            }
        }
        [adjacent, touching].concat()
    });
    let mut set = PairSet::new(robot.links.len());
    pairs.into_iter().for_each(|(a, b)| set.insert(a, b));
    set
}

/// Each link that has geometry, with the nearest link above it that has some.
fn adjacent_pairs(robot: &Robot) -> Vec<(usize, usize)> {
    let solid = |link: &usize| !robot.links[*link].solids.is_empty();
    // A link that roams is no neighbour of the one that it hangs from.
    let parent = |link: &usize| robot.parent(*link).filter(|_| robot.links[*link].axes.is_empty());
    let above = |link: usize| std::iter::successors(parent(&link), parent).find(solid);
    (0..robot.links.len()).filter(solid).filter_map(|link| Some((above(link)?, link))).collect()
}

fn always_touching(robot: &Robot, solids: &[LinkSolid]) -> Vec<(usize, usize)> {
    let shapes: Vec<_> = solids.iter().map(|solid| ParrySolid::new(&solid.geometry)).collect();
    let firsts: Vec<_> =
        (0..=robot.links.len()).map(|link| solids.partition_point(|solid| solid.link < link)).collect();
    let of_link = |link: usize| (firsts[link]..firsts[link + 1]).map(|index| (&solids[index], &shapes[index]));
    let mut carrier = vec![0];
    for (index, joint) in robot.joints().iter().enumerate() {
        carrier.push(if joint.kind == JointKind::Fixed && robot.links[index + 1].axes.is_empty() {
            carrier[joint.parent]
        } else {
            index + 1
        });
    }
    let all = (0..robot.links.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let mut pairs: Vec<_> = all.filter(|&(a, b)| carrier[a] != carrier[b]).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for _ in 0..TOUCH_SAMPLES {
        let draw = |joint: &crate::robot::Joint| match joint.kind {
            JointKind::Continuous => random.random_range(0.0..std::f64::consts::TAU),
            _ => joint.lower + (joint.upper - joint.lower) * random.random::<f64>(),
        };
        let poses = robot.forward(&robot.joints.iter().map(draw).collect::<Vec<_>>());
        pairs.retain(|&(a, b)| {
            of_link(a).any(|(s, shape)| {
                of_link(b)
                    .any(|(t, other)| shape.touch(&(poses[a] * s.pose), other, &(poses[b] * t.pose), 0.0).is_some())
            })
        });
    }
    pairs
}
