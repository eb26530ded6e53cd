//! One pass of the sphere trees over a batch. It clears most pairs, finds the deep hits, and lists the rest as doubts.

use super::batch::Batch;
use super::descent::Pair;
use super::findings::{Findings, Seek, Target};
use super::probe::Probe;
use crate::collision::model::body::Body;
use crate::collision::model::compiled_group::{Cluster, CompiledGroup};
use crate::collision::model::obstacles::Obstacles;
use crate::collision::rigid::Bounds;
use crate::collision::simd::{Lanes, Points, Transforms, Width, with_lanes};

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
            let deviation = match SWEPT {
                true => cluster.deviation.lanes(simd, &batch.speeds, &batch.accelerations),
                false => V::splat(simd, 0.0),
            };
            let (obstacles, mut summary) = self.find_targets::<V, SWEPT>(batch, cluster, deviation, out);
            let (still, mut at) = (out.candidates.len(), 0);
            while summary != 0 {
                // The last bit stands for all targets from there on.
                at = at.max(summary.trailing_zeros() as usize);
                let Some(&lanes) = out.touched.get(at) else { break };
                let target = match at {
                    _ if at < obstacles => Target::Obstacle(out.candidates[at]),
                    _ if at < still => Target::Robot(out.candidates[at]),
                    _ => Target::Robot(cluster.moving[at - still].0),
                };
                summary &= (summary - 1) | 1 << 63;
                at += 1;
                if u32::from(lanes) & out.live == 0 {
                    continue;
                }
                let (body, mut members, mut proved) = (self.body(target), self.members(cluster, target), [0; 32]);
                self.apply_zones::<V, SWEPT>(simd, batch, (cluster, target), (&mut members, &mut proved), seek, out);
                let lanes = u32::from(lanes) & out.live;
                if members == 0 || lanes == 0 {
                    continue;
                }
                let (mut from, mut to, mut deviation) = (
                    Transforms::load(simd, &batch.poses[0][cluster.frame]),
                    Transforms::load(simd, &batch.poses[usize::from(SWEPT)][cluster.frame]),
                    deviation,
                );
                if body.frame != 0 {
                    from = Transforms::load(simd, &batch.poses[0][body.frame]).view(&from);
                    if SWEPT {
                        to = Transforms::load(simd, &batch.poses[1][body.frame]).view(&to);
                        let bound = &cluster.moving[at - 1 - still].1;
                        deviation = bound.lanes(simd, &batch.speeds, &batch.accelerations);
                    }
                }
                let own = Transforms::<V>::splat(simd, &body.inverse);
                let from = own.compose(&from);
                let half = if SWEPT { from.halfway(&own.compose(&to)) } else { from };
                let pair = Pair { cluster, target, members, proved: &proved, lanes, from, half, deviation };
                self.descend::<V, SWEPT>(&pair, seek, out);
            }
            if out.live == 0 {
                break;
            }
        }
    }

    /// Lists a cluster's targets: the `candidates`, and then its `moving` ones. Returns how many are obstacles, and a
    /// bit for each that its bounding sphere touches.
    #[inline(always)]
    fn find_targets<V: Lanes, const SWEPT: bool>(
        &self,
        batch: &Batch,
        cluster: &Cluster,
        deviation: V,
        Findings { stack, candidates, settled, live, touched, .. }: &mut Findings,
    ) -> (usize, u64) {
        let (simd, root) = (deviation.token(), &cluster.nodes[0].sphere);
        let point = Points::splat(simd, root.centre);
        let (centre, stride) = locate::<V, SWEPT>(simd, batch, cluster.frame, point);
        let radius = deviation + (root.outer + cluster.padding[1] + self.tolerance);
        let swept_radius = if SWEPT { radius + stride.dot(stride).sqrt() } else { radius };
        let all = around(centre, swept_radius);
        candidates.clear();
        self.obstacles.tree.near(centre, swept_radius, &all, stack, candidates);
        if !self.itself {
            candidates.retain(|&body| !settled[body as usize]);
        }
        let (obstacles, moving) = (candidates.len(), if self.itself { &cluster.moving[..] } else { &[] });
        if self.itself {
            self.compiled.still.near(centre, swept_radius, &all, stack, candidates);
        }
        touched.resize(candidates.len() + moving.len(), 0);
        let mut summary = 0;
        let (of_still, of_moving) = touched.split_at_mut(candidates.len());
        for (at, (&index, touched)) in candidates.iter().zip(of_still).enumerate() {
            let target = if at < obstacles { Target::Obstacle(index) } else { Target::Robot(index) };
            let lanes = near_body::<V, SWEPT>(self.body(target), centre, stride, radius) & *live;
            *touched = lanes as u16;
            summary |= u64::from(lanes != 0) << at.min(63);
        }
        for (at, ((index, bound), touched)) in (candidates.len()..).zip(moving.iter().zip(of_moving)) {
            let body = &self.compiled.bodies[*index as usize];
            let (mut radius, mut stride) = (radius.all(root.outer + self.tolerance), stride);
            let centre = if SWEPT {
                let start = seen_from(simd, batch, 0, cluster.frame, body.frame, point);
                stride =
                    seen_from(simd, batch, 1, cluster.frame, body.frame, point).minus(start).times(radius.all(0.5));
                radius += bound.lanes::<V>(simd, &batch.speeds, &batch.accelerations);
                start.plus(stride)
            } else {
                Transforms::load(simd, &batch.poses[0][body.frame]).unapply(centre)
            };
            let lanes = near_body::<V, SWEPT>(body, centre, stride, radius) & *live;
            *touched = lanes as u16;
            summary |= u64::from(lanes != 0) << at.min(63);
        }
        (obstacles, summary)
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
}

/// The lanes in which a sphere, in the frame that carries a body, may touch that body's box.
#[inline(always)]
fn near_body<V: Lanes, const SWEPT: bool>(body: &Body, centre: Points<V>, stride: Points<V>, radius: V) -> u32 {
    let (own, outer) = (Transforms::<V>::splat(radius.token(), &body.inverse), radius + body.rounding);
    Probe::<V, SWEPT> { centre: own.apply(centre), stride: own.rotate(stride), outer, inner: outer, likely: 0.0 }
        .near_box(&body.bounds)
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
