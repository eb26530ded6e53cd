//! One pass of the sphere trees over a batch. It clears most pairs, finds the deep hits, and lists the rest as doubts.

use super::batch::Batch;
use super::findings::{Doubt, Findings, Seek, Target};
use super::probe::Probe;
use crate::collision::model::body::Body;
use crate::collision::model::compiled_group::{Cluster, CompiledGroup};
use crate::collision::model::obstacles::Obstacles;
use crate::collision::rigid::Bounds;
use crate::collision::simd::{Lanes, Points, Row, Transforms, Width, with_lanes};

/// A likely sphere reaches this share of the way from the inner sphere to the outer one.
const LIKELY: f32 = 0.6;

/// How far down the sphere trees a pass goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Every body whose bounding sphere touches a target's box is a doubt.
    Bodies,
    /// Outer spheres clear pairs.
    Outer,
    /// Inner spheres also report hits.
    Inner,
    /// For states, a sphere between the inner and the outer one decides, and leaves no doubt. The `tight` pairs are
    /// checked as for `Inner`.
    Likely,
}

/// What a pass checks the compiled group against.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a> {
    pub compiled: &'a CompiledGroup,
    pub obstacles: &'a Obstacles,
    /// Whether the robot is checked against itself.
    pub itself: bool,
    pub depth: Depth,
    /// Whether a sweep fails at once where a likely sphere hits, though the motion may be free.
    pub fails_early: bool,
    pub tolerance: f32,
}

impl<'a> Pass<'a> {
    /// Checks the states in the lanes `live`.
    pub fn states(&self, width: Width, batch: &mut Batch, live: u32, seek: Seek, findings: &mut Findings) {
        with_lanes!(width, |simd, V| self.run::<V, false>(simd, batch, live, seek, findings));
    }

    /// Checks the intervals in the lanes `live`.
    pub fn sweeps(&self, width: Width, batch: &mut Batch, live: u32, seek: Seek, findings: &mut Findings) {
        with_lanes!(width, |simd, V| self.run::<V, true>(simd, batch, live, seek, findings));
    }

    pub fn body(&self, target: Target) -> &'a Body {
        match target {
            Target::Obstacle(index) => &self.obstacles.bodies[index as usize],
            Target::Robot(index) => &self.compiled.bodies[index as usize],
        }
    }

    /// The distance that a body of the compiled group keeps from a target.
    pub fn padding(&self, body: u32, target: Target) -> f64 {
        match target {
            Target::Obstacle(_) => self.compiled.rules.padding[self.compiled.bodies[body as usize].owner].into(),
            Target::Robot(_) => 0.0,
        }
    }

    #[inline(always)]
    fn run<V: Lanes, const SWEPT: bool>(
        &self,
        simd: V::Token,
        batch: &mut Batch,
        live: u32,
        seek: Seek,
        out: &mut Findings,
    ) {
        (out.live, out.struck) = (live, None);
        out.doubts.clear();
        out.deviations.clear();
        for end in 0..=usize::from(SWEPT) {
            batch.forward::<V>(simd, &self.compiled.frames, end);
        }
        for cluster in &self.compiled.clusters {
            let root = &cluster.nodes[0].sphere;
            let (centre, stride) = locate::<V, SWEPT>(simd, batch, cluster.frame, Points::splat(simd, root.centre));
            let mut deviation = V::splat(simd, 0.0);
            let mut radius = deviation.all(root.outer + cluster.padding[1] + self.tolerance);
            let mut swept_radius = radius;
            if SWEPT {
                deviation = cluster.deviation.lanes(simd, &batch.speeds, &batch.accelerations);
                radius += deviation;
                swept_radius = radius + stride.dot(stride).sqrt();
            }
            let all = around(centre, swept_radius);
            out.candidates.clear();
            self.obstacles.tree.near(centre, swept_radius, &all, &mut out.stack, &mut out.candidates);
            if !self.itself {
                out.candidates.retain(|&body| !out.settled[body as usize]);
            }
            let obstacles = out.candidates.len();
            if self.itself {
                self.compiled.still.near(centre, swept_radius, &all, &mut out.stack, &mut out.candidates);
            }
            let still = out.candidates.len();
            for index in 0..still + if self.itself { cluster.moving.len() } else { 0 } {
                let target = match index {
                    _ if index < obstacles => Target::Obstacle(out.candidates[index]),
                    _ if index < still => Target::Robot(out.candidates[index]),
                    _ => Target::Robot(cluster.moving[index - still].0),
                };
                let (body, mut members) = (self.body(target), self.members(cluster, target));
                let mut proved = [0; 32];
                self.apply_zones::<V, SWEPT>(simd, batch, (cluster, target), (&mut members, &mut proved), seek, out);
                if out.live == 0 {
                    return;
                }
                if members == 0 {
                    continue;
                }
                // The cluster's bounding sphere is tried first, which spares most pairs their relative pose.
                let mut deviation = deviation;
                let own = Transforms::<V>::splat(simd, &body.inverse);
                let (mut from, mut to);
                if index < still {
                    let (centre, stride) = (own.apply(centre), own.rotate(stride));
                    let probe =
                        Probe::<V, SWEPT> { centre, stride, outer: radius + body.rounding, inner: radius, likely: 0.0 };
                    if probe.near_box(&body.bounds) & out.live == 0 {
                        continue;
                    }
                    from = Transforms::load(simd, &batch.poses[0][cluster.frame]);
                    to = Transforms::load(simd, &batch.poses[usize::from(SWEPT)][cluster.frame]);
                } else {
                    if SWEPT {
                        deviation = cluster.moving[index - still].1.lanes(simd, &batch.speeds, &batch.accelerations);
                    }
                    let point = Points::splat(simd, root.centre);
                    let mut centre = own.apply(seen_from(simd, batch, 0, cluster.frame, body.frame, point));
                    let mut stride = stride;
                    if SWEPT {
                        let end = own.apply(seen_from(simd, batch, 1, cluster.frame, body.frame, point));
                        stride = end.minus(centre).times(deviation.all(0.5));
                        centre = centre.plus(stride);
                    }
                    let outer = deviation + (root.outer + self.tolerance + body.rounding);
                    if (Probe::<V, SWEPT> { centre, stride, outer, inner: outer, likely: 0.0 }).near_box(&body.bounds)
                        & out.live
                        == 0
                    {
                        continue;
                    }
                    from = relative(simd, batch, 0, cluster.frame, body.frame);
                    to = if SWEPT { relative(simd, batch, 1, cluster.frame, body.frame) } else { from };
                }
                from = own.compose(&from);
                to = if SWEPT { from.halfway(&own.compose(&to)) } else { from };
                self.descend::<V, SWEPT>(cluster, target, members, &proved, &from, &to, deviation, seek, out);
                if out.live == 0 {
                    return;
                }
            }
        }
    }

    /// Notes the lanes in which a zone proves each member apart from the target, and drops those proved in all. Outside
    /// its zone, a likely verdict comes from the zone's chart.
    #[inline(always)]
    fn apply_zones<V: Lanes, const SWEPT: bool>(
        &self,
        simd: V::Token,
        batch: &Batch,
        (cluster, target): (&Cluster, Target),
        (members, proved): (&mut u32, &mut [u16; 32]),
        seek: Seek,
        out: &mut Findings,
    ) {
        let zones = match target {
            // A zone keeps surfaces apart, and does not say that one body is not inside the other.
            Target::Robot(index) if self.depth != Depth::Bodies => &cluster.zones[index as usize],
            _ => return,
        };
        for zone in zones {
            let (mut lanes, member) = (batch.within::<V, SWEPT>(simd, &zone.spans), cluster.members[zone.member]);
            let is_open = out.live & !lanes != 0 && *members >> zone.member & 1 == 1;
            if !SWEPT && is_open && self.depth == Depth::Likely && !out.tight.contains(&(member, target)) {
                match batch.charted(zone, out.live & !lanes) {
                    0 => {}
                    touching => out.strike(touching, member, target, seek),
                }
                lanes = u32::MAX;
            }
            proved[zone.member % 32] = lanes as u16;
            *members &= !(u32::from(out.live & !lanes == 0) << zone.member);
        }
    }

    /// The members of a cluster that are checked against a target.
    #[inline(always)]
    pub fn members(&self, cluster: &Cluster, target: Target) -> u32 {
        match target {
            Target::Robot(index) => cluster.against[index as usize],
            Target::Obstacle(_) => {
                let (touchers, mut members) = (&self.obstacles.touchers[self.body(target).owner], u32::MAX);
                if !touchers.is_empty() {
                    for (bit, &body) in cluster.members.iter().enumerate() {
                        members ^= u32::from(touchers.contains(&self.compiled.bodies[body as usize].owner)) << bit;
                    }
                }
                members
            }
        }
    }

    /// Walks a cluster's tree against one target. `from` is the cluster's pose in the target's frame, and for a sweep
    /// `half` is half of what the interval adds to it.
    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "a struct would keep the vectors out of registers")]
    fn descend<V: Lanes, const SWEPT: bool>(
        &self,
        cluster: &Cluster,
        target: Target,
        members: u32,
        proved: &[u16; 32],
        from: &Transforms<V>,
        half: &Transforms<V>,
        deviation: V,
        seek: Seek,
        out: &mut Findings,
    ) {
        let (simd, body) = (deviation.token(), self.body(target));
        let [least, most] = if matches!(target, Target::Obstacle(_)) { cluster.padding } else { [0.0; 2] };
        let (grow, shrink) = (deviation + (most + self.tolerance + body.rounding), deviation - least);
        let mut exact = u32::MAX;
        if (!SWEPT || self.fails_early) && self.depth == Depth::Likely {
            exact = 0;
            for &(body, _) in out.tight.iter().filter(|pair| pair.1 == target) {
                exact |= cluster.members.iter().position(|&member| member == body).map_or(0, |bit| 1 << bit);
            }
        }
        let first_doubt = out.doubts.len();
        // The lanes in which each ancestor may touch.
        let mut near = [u32::MAX; 8];
        let mut index =
            usize::from(!cluster.nodes[0].is_body || self.depth != Depth::Bodies && cluster.nodes.len() > 1);
        while let Some(node) = cluster.nodes.get(index) {
            let sphere = &node.sphere;
            let member = node.members.trailing_zeros() as usize % 32;
            let live = near[node.depth as usize % 8] & out.live & !u32::from(proved[member]);
            index += sphere.span as usize;
            if node.members & members == 0 {
                continue;
            }
            let point = Points::splat(simd, sphere.centre);
            let (start, stride) = (from.apply(point), half.apply(point));
            let centre = if SWEPT { start.plus(stride) } else { start };
            let likely = if exact & node.members == 0 { LIKELY } else { 0.0 };
            let inner = -(shrink - (sphere.inner + likely * (sphere.outer - sphere.inner)));
            let probe = Probe::<V, SWEPT> { centre, stride, outer: grow + sphere.outer, inner, likely };
            let lanes = if self.depth == Depth::Bodies {
                probe.near_box(&body.bounds) & live
            } else {
                let touch = probe.touch(body, live, sphere.span == 1);
                if touch.near != 0 && sphere.span > 1 {
                    near[(node.depth as usize + 1) % 8] = touch.near;
                    index -= sphere.span as usize - 1;
                    continue;
                }
                if touch.hit != 0 && self.depth != Depth::Outer {
                    out.strike(touch.hit, cluster.members[member], target, seek);
                    out.struck_centre = Some(sphere.centre);
                    if out.live == 0 {
                        break;
                    }
                }
                if SWEPT || likely == 0.0 { touch.near } else { 0 }
            };
            if lanes != 0 {
                let body = cluster.members[member];
                match out.doubts[first_doubt..].last_mut() {
                    Some(doubt) if doubt.body == body => doubt.lanes |= lanes,
                    _ => out.doubts.push(Doubt { body, target, lanes, deviation: out.deviations.len() as u32 }),
                }
            }
        }
        if SWEPT && out.doubts.len() > first_doubt {
            let mut row = Row::default();
            deviation.store(&mut row);
            out.deviations.push(row);
        }
    }
}

/// The box around a sphere in each lane.
#[inline(always)]
pub(crate) fn around<V: Lanes>(centre: Points<V>, radius: V) -> Bounds {
    let radius = Points { x: radius, y: radius, z: radius };
    let (low, high) = (centre.minus(radius), centre.plus(radius));
    Bounds {
        low: [low.x.reduce_min(), low.y.reduce_min(), low.z.reduce_min()],
        high: [high.x.reduce_max(), high.y.reduce_max(), high.z.reduce_max()],
    }
}

/// Where a point of a frame is; for a sweep, the middle of its chord and half the chord.
#[inline(always)]
pub(crate) fn locate<V: Lanes, const SWEPT: bool>(
    simd: V::Token,
    batch: &Batch,
    frame: usize,
    point: Points<V>,
) -> (Points<V>, Points<V>) {
    let start = Transforms::load(simd, &batch.poses[0][frame]).apply(point);
    if !SWEPT {
        return (start, start);
    }
    let stride = Transforms::load(simd, &batch.poses[1][frame]).apply(point).minus(start).times(point.x.all(0.5));
    (start.plus(stride), stride)
}

#[inline(always)]
pub(crate) fn seen_from<V: Lanes>(
    simd: V::Token,
    batch: &Batch,
    end: usize,
    frame: usize,
    observer: usize,
    point: Points<V>,
) -> Points<V> {
    let poses = &batch.poses[end];
    Transforms::load(simd, &poses[observer]).unapply(Transforms::load(simd, &poses[frame]).apply(point))
}

#[inline(always)]
pub(crate) fn relative<V: Lanes>(
    simd: V::Token,
    batch: &Batch,
    end: usize,
    frame: usize,
    observer: usize,
) -> Transforms<V> {
    let poses = &batch.poses[end];
    Transforms::load(simd, &poses[observer]).view(&Transforms::load(simd, &poses[frame]))
}
