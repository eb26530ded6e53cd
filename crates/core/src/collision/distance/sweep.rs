//! One pass of the sphere trees over a batch of intervals, which finds each body's nearest sphere to each target.

use fearless_simd::prelude::*;

use super::nearest::Search;
use crate::collision::discrete::batch::Batch;
use crate::collision::discrete::findings::{Findings, Target};
use crate::collision::discrete::kernel::{Pass, around, locate, relative, seen_from};
use crate::collision::discrete::probe::Probe;
use crate::collision::model::compiled_group::Cluster;
use crate::collision::simd::{Lanes, Points, Transforms, lanes_of};

/// Metres from the obstacles, beyond the padding, and from the robot itself.
pub(super) struct Ranges {
    /// Pairs that are farther apart are left out.
    pub range: [f32; 2],
    /// A sphere that is farther stands for all those within it.
    pub detail: [f32; 2],
    pub itself: bool,
}

/// The sphere of a body that comes nearest to a target in one lane's interval.
#[derive(Clone, Copy)]
pub(super) struct NearSphere {
    pub body: u32,
    pub target: Target,
    pub lane: usize,
    /// Where in the interval it is nearest, from 0 to 1.
    pub share: f32,
    pub distance: f32,
    /// How much farther apart the bodies themselves may be.
    pub slack: f32,
    /// Away from the target, in the target's frame.
    pub normal: [f32; 3],
    /// In the cluster's frame.
    pub centre: [f32; 3],
}

/// A [`NearSphere`] in each lane.
#[derive(Clone, Copy)]
struct Best<V> {
    distance: V,
    slack: V,
    share: V,
    node: V,
    normal: Points<V>,
}

/// A cluster and a target.
struct Pair<'a, V> {
    cluster: &'a Cluster,
    target: Target,
    /// For each member, the lanes in which it is of interest.
    lanes: [u16; 32],
    /// The cluster's pose in the target's frame, and half of what the interval adds to it.
    from: Transforms<V>,
    half: Transforms<V>,
    range: f32,
    detail: f32,
}

impl Pass<'_> {
    #[inline(always)]
    pub(super) fn near_spheres<V: Lanes>(
        &self,
        simd: V::Token,
        batch: &mut Batch,
        live: u32,
        ranges: &Ranges,
        Findings { stack, candidates, .. }: &mut Findings,
        found: &mut Vec<NearSphere>,
    ) {
        for end in 0..2 {
            batch.forward::<V>(simd, &self.compiled.frames, end);
        }
        for cluster in &self.compiled.clusters {
            let root = &cluster.nodes[0].sphere;
            let point = Points::splat(simd, root.centre);
            let (centre, stride) = locate::<V, true>(simd, batch, cluster.frame, point);
            let (swept, padding) = (stride.dot(stride).sqrt() + root.outer, cluster.padding[1]);
            candidates.clear();
            let radius = swept + (ranges.range[0] + padding);
            self.obstacles.tree.near(centre, radius, &around(centre, radius), stack, candidates);
            let obstacles = candidates.len();
            if ranges.itself {
                let radius = swept + ranges.range[1];
                self.compiled.still.near(centre, radius, &around(centre, radius), stack, candidates);
                candidates.extend(cluster.moving.iter().map(|moving| moving.0));
            }
            for (at, &index) in candidates.iter().enumerate() {
                let (target, kind, padding) = match at < obstacles {
                    true => (Target::Obstacle(index), 0, padding),
                    false => (Target::Robot(index), 1, 0.0),
                };
                let (body, members, range) =
                    (self.body(target), self.members(cluster, target), ranges.range[kind] + padding);
                if members == 0 {
                    continue;
                }
                let own = Transforms::<V>::splat(simd, &body.inverse);
                let (mut centre, mut stride) = (centre, stride);
                if body.frame != 0 {
                    let start = seen_from(simd, batch, 0, cluster.frame, body.frame, point);
                    stride =
                        seen_from(simd, batch, 1, cluster.frame, body.frame, point).minus(start).times(swept.all(0.5));
                    centre = start.plus(stride);
                }
                let outer = swept.all(root.outer + range);
                let probe = Probe::<V, true> {
                    centre: own.apply(centre),
                    stride: own.rotate(stride),
                    outer,
                    inner: outer,
                    likely: 0.0,
                };
                let near = probe.near_box(&body.bounds) & live;
                let (mut lanes, mut open) = ([0; 32], 0);
                if near == 0 {
                    continue;
                }
                for (member, lanes) in lanes.iter_mut().enumerate().take(cluster.members.len()) {
                    *lanes = (near * (members >> member & 1)) as u16;
                }
                for zone in cluster.zones.get(index as usize).filter(|_| kind == 1).into_iter().flatten() {
                    lanes[zone.member % 32] &= !batch.within::<V, true>(simd, &zone.spans) as u16;
                }
                lanes.iter().for_each(|lanes| open |= lanes);
                if open == 0 {
                    continue;
                }
                let from = own.compose(&relative(simd, batch, 0, cluster.frame, body.frame));
                let half = from.halfway(&own.compose(&relative(simd, batch, 1, cluster.frame, body.frame)));
                self.walk(
                    &Pair { cluster, target, lanes, from, half, range, detail: ranges.detail[kind] + padding },
                    found,
                );
            }
        }
    }

    #[inline(always)]
    fn walk<V: Lanes>(&self, pair: &Pair<'_, V>, found: &mut Vec<NearSphere>) {
        let (simd, nodes, body) = (pair.from.x.x.token(), &pair.cluster.nodes, self.body(pair.target));
        let (mut index, zero) = (usize::from(!nodes[0].is_body), V::splat(simd, 0.0));
        let normal = Points::splat(simd, [0.0; 3]);
        let mut far = Best { distance: zero.all(pair.range), slack: zero, share: zero, node: zero, normal };
        while let Some(top) = nodes.get(index) {
            let (member, end) = (top.members.trailing_zeros() as usize % 32, index + top.sphere.span as usize);
            let live = V::Mask::from_bitmask(simd, pair.lanes[member].into());
            let mut best = Best { distance: live.select(far.distance, zero.all(f32::MIN)), ..far };
            while index < end && pair.lanes[member] != 0 {
                let sphere = &nodes[index].sphere;
                let (point, is_leaf) = (Points::splat(simd, sphere.centre), sphere.span == 1);
                let stride = pair.half.apply(point);
                let search = Search {
                    point: pair.from.apply(point).plus(stride),
                    range: best.distance + stride.dot(stride).sqrt() + (sphere.outer + 1e-4),
                    detail: pair.detail + sphere.outer,
                    is_rough: !is_leaf,
                };
                let nearest = search.nearest(body);
                // A convex body lies behind the plane through its nearest point.
                let approach = nearest.normal.dot(stride);
                let distance = nearest.distance - approach.abs() - sphere.outer;
                let is_nearer = distance.simd_lt(best.distance);
                if !is_leaf && (is_nearer & distance.simd_lt(pair.detail)).any_true() {
                    index += 1;
                    continue;
                }
                if is_nearer.any_true() {
                    let share = approach * nearest.distance.max(zero.all(1e-3)) / (stride.dot(stride) + 1e-12);
                    let slack = nearest.slack + if is_leaf { sphere.outer - sphere.inner } else { 0.0 };
                    let node = zero.all(index as f32);
                    best = Best { distance, slack, share, node, normal: nearest.normal }.select(is_nearer, best);
                }
                index += sphere.span as usize;
            }
            index = end;
            let is_near = best.distance.simd_lt(pair.detail.min(pair.range));
            best.collect(pair, (live & is_near).to_bitmask() as u32, found);
            far = best.select(live & !is_near, far);
        }
        // A far sphere only limits the next step, so one for the whole cluster in every other interval will do.
        far.collect(pair, far.distance.simd_lt(pair.range).to_bitmask() as u32 & 0x5555, found);
    }
}

impl<V: Lanes> Best<V> {
    #[inline(always)]
    fn select(self, mask: V::Mask, other: Self) -> Self {
        Self {
            distance: mask.select(self.distance, other.distance),
            slack: mask.select(self.slack, other.slack),
            share: mask.select(self.share, other.share),
            node: mask.select(self.node, other.node),
            normal: self.normal.select(mask, other.normal),
        }
    }

    #[inline(always)]
    fn collect(&self, Pair { cluster, target, .. }: &Pair<'_, V>, lanes: u32, found: &mut Vec<NearSphere>) {
        for lane in lanes_of(lanes) {
            let node = &cluster.nodes[self.node[lane] as usize];
            found.push(NearSphere {
                body: cluster.members[node.members.trailing_zeros() as usize],
                target: *target,
                lane,
                share: 0.5 - 0.5 * self.share[lane].clamp(-1.0, 1.0),
                distance: self.distance[lane],
                slack: self.slack[lane],
                normal: [self.normal.x[lane], self.normal.y[lane], self.normal.z[lane]],
                centre: node.sphere.centre,
            });
        }
    }
}
