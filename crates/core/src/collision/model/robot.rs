//! What the checker derives from a robot once: each link's shapes and spheres, and the pairs that are never checked.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::parallel;
use super::zone::Zone;
use crate::collision::rigid::Placement;
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::collision::shapes::gap::Gap;
use crate::collision::shapes::parry_solid::ParrySolid;
use crate::collision::shapes::spheres::{self, Sphere};
use crate::collision::simd::Width;
use crate::geometry::{Iso, Shape, Solid};
use crate::robot::{JointKind, Robot};

/// The tolerance, in metres, for a chain of eight joints that is one metre long: several times its rounding error.
const TOLERANCE: f64 = 5e-6;
/// Two links that touch in this many random states are taken to touch always.
const TOUCH_SAMPLES: usize = 200;
/// Shapes this many metres apart do not touch, whatever rounding did.
const ROUNDING_MARGIN: f64 = 1e-4;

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
    pub(super) fn without_zones(mut robot: Robot, width: Width) -> Self {
        let solids = link_solids(&robot);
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
        let skipped = skipped_pairs(&mut robot, &solids, width);
        let tolerance = (TOLERANCE * reach * joints / 8.0) as f32;
        Self {
            robot,
            solids,
            skipped,
            reach,
            least_padding: 0.0,
            tolerance,
            width,
            zones: Vec::new(),
            payload_fits: Mutex::default(),
        }
    }
}

/// Equal shapes are fitted once, and share their spheres.
fn link_solids(robot: &Robot) -> Vec<LinkSolid> {
    let (mut distinct, mut placed) = (Vec::<&Solid>::new(), Vec::new());
    for (link, solid) in robot.links.iter().enumerate().flat_map(|(i, link)| link.solids.iter().map(move |s| (i, s))) {
        let known = distinct.iter().position(|other| other.shape == solid.shape).unwrap_or(distinct.len());
        distinct.extend((known == distinct.len()).then_some(solid));
        placed.push((link, solid, known));
    }
    let fits =
        parallel::map(&distinct, |solid| Arc::from(spheres::fit(&ConvexPieces::place(solid, Iso::IDENTITY, 0.0).0)));
    let link_solid = |(link, solid, known): (usize, &Solid, usize)| {
        let (geometry, pose) = ConvexPieces::place(solid, Iso::IDENTITY, 0.0);
        LinkSolid { link, pose, geometry, spheres: Arc::clone(&fits[known]) }
    };
    placed.into_iter().map(link_solid).collect()
}

/// The SRDF's pairs. With no SRDF, those that are adjacent or always touch, which the robot's warnings then list.
fn skipped_pairs(robot: &mut Robot, solids: &[LinkSolid], width: Width) -> PairSet {
    let pairs = robot.disabled_pairs.clone().unwrap_or_else(|| {
        let adjacent = adjacent_pairs(robot);
        let touching = always_touching(robot, solids, &adjacent, width);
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

/// Of the pairs that are not `adjacent`.
fn always_touching(
    robot: &Robot,
    solids: &[LinkSolid],
    adjacent: &[(usize, usize)],
    width: Width,
) -> Vec<(usize, usize)> {
    let firsts: Vec<_> =
        (0..=robot.links.len()).map(|link| solids.partition_point(|solid| solid.link < link)).collect();
    let of_link = |link: usize| firsts[link]..firsts[link + 1];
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
    let adjacent: HashSet<_> = adjacent.iter().collect();
    pairs.retain(|pair| !adjacent.contains(pair));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut draw = |joint: &crate::robot::Joint| match joint.kind {
        JointKind::Continuous => random.random_range(0.0..std::f64::consts::TAU),
        _ => joint.lower + (joint.upper - joint.lower) * random.random::<f64>(),
    };
    let samples: Vec<_> =
        (0..TOUCH_SAMPLES).map(|_| robot.forward(&robot.joints.iter().map(&mut draw).collect::<Vec<_>>())).collect();
    let mut keep_if_always = |touches: &dyn Fn([usize; 2], [Iso; 2]) -> bool| {
        for poses in &samples {
            let placed = |pair: [usize; 2]| pair.map(|index| poses[solids[index].link] * solids[index].pose);
            pairs.retain(|&(a, b)| of_link(a).any(|s| of_link(b).any(|t| touches([s, t], placed([s, t])))));
        }
    };
    // parry has the last word, but its trees are slow to build and to search. The pieces rule out nearly every pair first.
    keep_if_always(&|pair, poses| may_overlap(pair.map(|index| &solids[index].geometry), poses, width));
    let shapes: Vec<_> = solids.iter().map(|_| OnceCell::new()).collect();
    let shape = |index: usize| shapes[index].get_or_init(|| ParrySolid::new(&solids[index].geometry));
    keep_if_always(&|[s, t], [a, b]| shape(s).touch(&a, shape(t), &b, 0.0).is_some());
    pairs
}

fn may_overlap([still, moving]: [&ConvexPieces; 2], poses: [Iso; 2], width: Width) -> bool {
    let relative = poses[0].inv_mul(&poses[1]);
    let gap = Gap { moving, poses: &[Placement::new(&relative.into())], still, margin: ROUNDING_MARGIN, width };
    let is_inside = |inner: &ConvexPieces, pose: Iso, outer: &ConvexPieces| {
        let within = outer.bounds(0).placed(&pose.inverse().into(), 0.0);
        inner.find_seed(&within, |seed| outer.contains(pose.transform_point(seed))).is_some()
    };
    gap.touch(&mut gap.guess()).is_some()
        || is_inside(moving, relative, still)
        || is_inside(still, relative.inverse(), moving)
}
