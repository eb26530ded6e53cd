//! One cluster against one target. Its blocks are tested with a state in each lane. Few states are then left, so each
//! gets a block's leaves in the lanes.

use super::findings::{Findings, Seek, Target};
use super::kernel::{Depth, Pass};
use super::probe::{Probe, Touch};
use crate::collision::model::body::Body;
use crate::collision::model::compiled_group::Cluster;
use crate::collision::model::sphere_tree::{LIKELY, LeafBlock, MOST_BLOCKS};
use crate::collision::simd::{Lanes, MAX_LANES, Points, Row, Transforms, lanes_of, out_of_line, rigid_in};

/// A cluster and a target that its bounding sphere touches.
pub(super) struct Pair<'a, V> {
    pub cluster: &'a Cluster,
    pub target: Target,
    /// The members that are checked against the target.
    pub members: u32,
    /// For each member, the lanes in which it is already proved apart from the target.
    pub proved: &'a [u16; 32],
    /// The lanes in which the bounding sphere touches.
    pub lanes: u32,
    /// The cluster's pose in the target's frame, and for a sweep half of what the interval adds to it.
    pub from: Transforms<V>,
    pub half: Transforms<V>,
    pub deviation: V,
}

impl<V: Lanes> Pair<'_, V> {
    /// A sphere of the cluster, which hits nothing.
    #[inline(always)]
    fn probe<const SWEPT: bool>(&self, centre: [f32; 3], outer: V) -> Probe<V, SWEPT> {
        let point = Points::splat(outer.token(), centre);
        let (start, stride) = (self.from.apply(point), self.half.apply(point));
        Probe { centre: if SWEPT { start.plus(stride) } else { start }, stride, outer, inner: outer, likely: 0.0 }
    }
}

/// The leaves of a block that are checked in one way.
struct Leaves<'a> {
    block: &'a LeafBlock,
    members: u32,
    /// How much of the way from the inner radius to the outer one counts as a hit. With 0 the verdict is exact.
    likely: f32,
}

impl Pass<'_> {
    #[inline(always)]
    pub(super) fn descend<V: Lanes, const SWEPT: bool>(&self, pair: &Pair<'_, V>, seek: Seek, out: &mut Findings) {
        let (cluster, target, body) = (pair.cluster, pair.target, self.body(pair.target));
        let (grow, first_doubt) = (pair.deviation + self.margins(pair)[0], out.doubts.len());
        if self.depth == Depth::Bodies {
            for node in cluster.nodes.iter().filter(|node| node.is_body && node.members & pair.members != 0) {
                let near = pair.probe::<SWEPT>(node.sphere.centre, grow + node.sphere.outer).near_box(&body.bounds);
                let member = cluster.members[node.members.trailing_zeros() as usize];
                out.doubt(first_doubt, member, target, near & out.live);
            }
        } else {
            self.check_blocks::<V, SWEPT>(pair, grow, seek, out);
        }
        if SWEPT && out.doubts.len() > first_doubt {
            let mut row = Row::default();
            pair.deviation.store(&mut row);
            out.deviations.push(row);
        }
    }

    /// What is added to outer radii, and to inner ones.
    #[inline(always)]
    fn margins<V>(&self, pair: &Pair<'_, V>) -> [f32; 2] {
        let [least, most] = if matches!(pair.target, Target::Obstacle(_)) { pair.cluster.padding } else { [0.0; 2] };
        [most + self.tolerance + self.body(pair.target).rounding, least]
    }

    /// The members whose verdict may not come from likely spheres.
    #[inline(always)]
    fn exact_members<V, const SWEPT: bool>(&self, pair: &Pair<'_, V>, out: &Findings) -> u32 {
        if SWEPT && !self.fails_early || self.depth != Depth::Likely {
            return u32::MAX;
        }
        let bit = |body: u32| pair.cluster.members.iter().position(|&member| member == body).map_or(0, |bit| 1 << bit);
        out.tight.iter().filter(|tight| tight.1 == pair.target).fold(0, |members, tight| members | bit(tight.0))
    }

    #[inline(always)]
    fn check_blocks<V: Lanes, const SWEPT: bool>(&self, pair: &Pair<'_, V>, grow: V, seek: Seek, out: &mut Findings) {
        let (blocks, body, first_doubt) = (&pair.cluster.blocks, self.body(pair.target), out.doubts.len());
        let mut near_blocks = 0_u64;
        for (at, block) in blocks.iter().enumerate() {
            let near = pair.probe::<SWEPT>(block.centre, grow + block.radius).near_box(&body.bounds) & pair.lanes;
            let near = near * u32::from(block.members & pair.members != 0);
            out.descent.near[at % MOST_BLOCKS] = near as u16;
            near_blocks |= u64::from(near != 0) << at;
        }
        if near_blocks == 0 {
            return;
        }
        pair.from.store(&mut out.descent.poses[0]);
        if SWEPT {
            pair.half.store(&mut out.descent.poses[1]);
            pair.deviation.store(&mut out.descent.deviation);
        }
        let exact = self.exact_members::<V, SWEPT>(pair, out);
        while near_blocks != 0 {
            let at = near_blocks.trailing_zeros() as usize % MOST_BLOCKS;
            near_blocks &= near_blocks - 1;
            let (block, mut lanes) = (&blocks[at], u32::from(out.descent.near[at]) & out.live);
            if !body.fills_its_box && lanes != 0 {
                lanes = touch(&pair.probe::<SWEPT>(block.centre, grow + block.radius), body, lanes, false).near;
            }
            for (members, likely) in [(!exact, LIKELY), (exact, 0.0)] {
                let leaves = Leaves { block, members: members & pair.members & block.members, likely };
                if leaves.members != 0 {
                    self.check_leaves::<V, SWEPT>(pair, &leaves, (lanes, first_doubt), seek, out);
                }
            }
        }
    }

    /// Checks the states of `lanes` in turn, up to the first that hits.
    #[inline(always)]
    fn check_leaves<V: Lanes, const SWEPT: bool>(
        &self,
        pair: &Pair<'_, V>,
        &Leaves { block, members, likely }: &Leaves<'_>,
        (lanes, first_doubt): (u32, usize),
        seek: Seek,
        out: &mut Findings,
    ) {
        let (simd, body, margins) = (pair.deviation.token(), self.body(pair.target), self.margins(pair));
        let (centres, leaves) = (Points::<V>::load(simd, &block.centres), block.leaves_of(members));
        let (outer, inner) = (V::load(simd, &block.outer), V::load(simd, &block.inner));
        let inner = (outer - inner).mul_add(outer.all(likely), inner);
        // A likely verdict leaves no doubt, so what lies beyond the likely radius is of no interest.
        let outer = if !SWEPT && likely > 0.0 && body.spheres.is_none() { inner } else { outer };
        let (outer, inner) = (outer + margins[0], inner + margins[1]);
        for lane in lanes_of(lanes & out.live) {
            let centre = Transforms::<V>::splat(simd, &rigid_in(&out.descent.poses[0], lane)).apply(centres);
            let mut probe = Probe::<V, SWEPT> { centre, stride: centre, outer, inner, likely };
            if SWEPT {
                let deviation = out.descent.deviation.0[lane % MAX_LANES];
                probe.stride = Transforms::<V>::splat(simd, &rigid_in(&out.descent.poses[1], lane)).apply(centres);
                (probe.centre, probe.outer, probe.inner) =
                    (centre.plus(probe.stride), outer + deviation, inner - deviation);
            }
            let near = probe.near_box(&body.bounds) & leaves;
            if near == 0 {
                continue;
            }
            let touch = match probe.touch_box(body, near) {
                Some(touch) => touch,
                None => touch(&probe, body, near, true),
            };
            let member = |leaf: usize| usize::from(block.owners[leaf % MAX_LANES]) % 32;
            let is_open = |&leaf: &usize| pair.proved[member(leaf)] >> lane & 1 == 0;
            if let Some(leaf) = lanes_of(touch.hit).find(is_open).filter(|_| self.depth != Depth::Outer) {
                out.strike(1 << lane, pair.cluster.members[member(leaf)], pair.target, seek);
                out.struck_centre = Some(block.centres.each_ref().map(|row| row.0[leaf % MAX_LANES]));
                return;
            }
            if SWEPT || likely == 0.0 {
                let doubted = lanes_of(touch.near).filter(is_open).fold(0, |members, leaf| members | 1 << member(leaf));
                for member in lanes_of(doubted) {
                    out.doubt(first_doubt, pair.cluster.members[member], pair.target, 1 << lane);
                }
            }
        }
    }
}

/// Keeps the code for the rarer shapes out of the loops.
#[inline(always)]
fn touch<V: Lanes, const SWEPT: bool>(probe: &Probe<V, SWEPT>, body: &Body, live: u32, thorough: bool) -> Touch {
    out_of_line(
        probe.outer.token(),
        #[inline(always)]
        || probe.touch(body, live, thorough),
    )
}
