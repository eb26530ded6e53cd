//! The walk down one cluster's sphere tree against one target.

use super::findings::{Findings, Seek, Target};
use super::kernel::{Depth, Pass};
use super::probe::{Probe, Touch};
use crate::collision::model::body::Body;
use crate::collision::model::compiled_group::Cluster;
use crate::collision::model::sphere_tree::{Branch, FAN, LIKELY, MOST_BRANCHES};
use crate::collision::simd::{Lanes, Points, Row, Transforms, lanes_of, out_of_line};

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

impl Pass<'_> {
    #[inline(always)]
    pub(super) fn descend<V: Lanes, const SWEPT: bool>(&self, pair: &Pair<'_, V>, seek: Seek, out: &mut Findings) {
        let (cluster, target, body) = (pair.cluster, pair.target, self.body(pair.target));
        let [least, most] = if matches!(target, Target::Obstacle(_)) { cluster.padding } else { [0.0; 2] };
        let (grow, first_doubt) = (pair.deviation + (most + self.tolerance + body.rounding), out.doubts.len());
        if self.depth == Depth::Bodies {
            for node in cluster.nodes.iter().filter(|node| node.is_body && node.members & pair.members != 0) {
                let near = pair.probe::<SWEPT>(node.sphere.centre, grow + node.sphere.outer).near_box(&body.bounds);
                let member = cluster.members[node.members.trailing_zeros() as usize];
                out.doubt(first_doubt, member, target, near & out.live);
            }
        } else {
            self.walk_branches::<V, SWEPT>(pair, grow, pair.deviation - least, seek, out);
        }
        if SWEPT && out.doubts.len() > first_doubt {
            let mut row = Row::default();
            pair.deviation.store(&mut row);
            out.deviations.push(row);
        }
    }

    /// Outer radii `grow`, and inner ones `shrink`, by so much.
    #[inline(always)]
    fn walk_branches<V: Lanes, const SWEPT: bool>(
        &self,
        pair: &Pair<'_, V>,
        grow: V,
        shrink: V,
        seek: Seek,
        out: &mut Findings,
    ) {
        let (cluster, target, body, first_doubt) =
            (pair.cluster, pair.target, self.body(pair.target), out.doubts.len());
        let mut exact = u32::MAX;
        if (!SWEPT || self.fails_early) && self.depth == Depth::Likely {
            exact = 0;
            for &(body, _) in out.tight.iter().filter(|pair| pair.1 == target) {
                exact |= cluster.members.iter().position(|&member| member == body).map_or(0, |bit| 1 << bit);
            }
        }
        let radii = usize::from(!SWEPT && exact == 0 && body.spheres.is_none());
        // A level of the tree is taken whole, and nothing in it depends on a verdict before it, so the processor can
        // work on several branches at once.
        let (mut level, mut next) = (1_u64, 0);
        while level != 0 {
            let index = level.trailing_zeros() as usize % MOST_BRANCHES;
            let branch @ Branch { parent: [above, place], .. } = &cluster.branches[index];
            let inherited = out.near.0[usize::from(*above) % MOST_BRANCHES][usize::from(*place) % FAN];
            let (lanes, mut near) =
                (if index == 0 { pair.lanes as u16 } else { inherited } & out.live as u16, [0; FAN]);
            for (place, near) in near.iter_mut().enumerate() {
                let probe = pair.probe::<SWEPT>(branch.centres[place], grow + branch.radii[radii][place]);
                let is_checked = branch.members[place] & pair.members != 0;
                *near = (probe.near_box(&body.bounds) as u16 & lanes) * u16::from(is_checked);
            }
            if !body.fills_its_box {
                for (place, near) in near.iter_mut().enumerate() {
                    if *near != 0 && branch.children[place] != 0 {
                        let probe = pair.probe::<SWEPT>(branch.centres[place], grow + branch.radii[0][place]);
                        *near = touch(&probe, body, (*near).into(), false).near as u16;
                    }
                }
            }
            let mut places = 0;
            for (place, near) in near.into_iter().enumerate() {
                out.near.0[index][place] = near;
                next |= branch.children[place] * u64::from(near != 0);
                places |= u32::from(near != 0) << place;
            }
            for place in lanes_of(places & u32::from(branch.leaves)) {
                let node = &cluster.nodes[usize::from(branch.nodes[place])];
                let (sphere, member) = (&node.sphere, node.members.trailing_zeros() as usize % 32);
                let live = u32::from(out.near.0[index][place] & !pair.proved[member]) & out.live;
                if live == 0 {
                    continue;
                }
                let likely = if exact & node.members == 0 { LIKELY } else { 0.0 };
                let inner = -(shrink - (sphere.inner + likely * (sphere.outer - sphere.inner)));
                let probe = Probe { inner, likely, ..pair.probe::<SWEPT>(sphere.centre, grow + sphere.outer) };
                let touch = match probe.touch_box(body, live) {
                    Some(touch) => touch,
                    None => touch(&probe, body, live, true),
                };
                if touch.hit != 0 && self.depth != Depth::Outer {
                    out.strike(touch.hit, cluster.members[member], target, seek);
                    out.struck_centre = Some(sphere.centre);
                    if out.live == 0 {
                        return;
                    }
                }
                if SWEPT || likely == 0.0 {
                    out.doubt(first_doubt, cluster.members[member], target, touch.near);
                }
            }
            level &= level - 1;
            if level == 0 {
                // Without this the compiler would choose by a select, which makes every branch wait for the last.
                level = std::hint::black_box(std::mem::take(&mut next));
            }
        }
    }
}

/// Keeps the code for the rarer shapes out of the walk's loop.
#[inline(always)]
fn touch<V: Lanes, const SWEPT: bool>(probe: &Probe<V, SWEPT>, body: &Body, live: u32, thorough: bool) -> Touch {
    out_of_line(
        probe.outer.token(),
        #[inline(always)]
        || probe.touch(body, live, thorough),
    )
}
