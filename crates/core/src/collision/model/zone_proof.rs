//! Proves, once for a robot, where two links with only one or two joints between them cannot touch.
//!
//! Such links often stay within millimetres of each other whatever the robot does, which no sphere can tell apart.
//! Over a bin of the two joints, a point stays near the hull of its positions at the bin's corners, so a bin is
//! cleared just as a sweep is.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::parallel;
use super::robot::{LinkSolid, Model};
use super::zone::{BINS, Chart, Span, Zone};
use crate::collision::rigid::Placement;
use crate::collision::shapes::gap::Gap;
use crate::collision::simd::Width;
use crate::geometry::{Iso, Vector};
use crate::robot::{JointKind, Robot};

/// The meshes themselves are tried over a range of several bins once its deviation bound is below this many metres.
const SMALL_DEVIATION: f64 = 2e-3;
/// After about a second's work on one pair, what its hulls do not prove is left to the checker.
const MAX_SPLITS: usize = 500_000;

impl Model {
    pub fn new(robot: Robot, width: Width) -> Self {
        let model = Self::without_zones(robot, width);
        Self { zones: prove(&model), ..model }
    }
}

fn prove(model: &Model) -> Vec<Zone> {
    let indices = (0..model.solids.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let pairs: Vec<_> = indices
        .filter_map(|solids| Some((solids, Pair::new(model, solids.map(|index| &model.solids[index]))?)))
        .collect();
    // The two arms or the four wheels of a robot often repeat a pair, which is then proved once.
    let (mut distinct, mut known) = (Vec::new(), HashMap::new());
    let mut place = |pair| {
        *known.entry(Pair::key(pair)).or_insert_with(|| {
            distinct.push(pair);
            distinct.len() - 1
        })
    };
    let places: Vec<_> = pairs.iter().map(|(_, pair)| place(pair)).collect();
    let proofs = parallel::map(&distinct, |pair| pair.prove());
    let zone = |((solids, pair), place): (&([usize; 2], Pair<'_>), usize)| {
        let (spans, chart) = proofs[place].as_ref()?;
        let spans = spans.iter().zip(&pair.joints).map(|(&span, &joint)| Span { joint, ..span }).collect();
        Some(Zone { solids: *solids, spans, chart: Arc::clone(chart) })
    };
    pairs.iter().zip(places).filter_map(zone).collect()
}

struct Pair<'a> {
    model: &'a Model,
    solids: [&'a LinkSolid; 2],
    /// For each solid, the joints from the links' common ancestor down to it.
    branches: [Vec<usize>; 2],
    /// Those that move.
    joints: Vec<usize>,
    /// For each of those, how far a point of the second solid can be from its axis.
    levers: Vec<f64>,
    /// How many pieces of the solids have been split so far.
    splits: AtomicUsize,
}

impl<'a> Pair<'a> {
    fn new(model: &'a Model, solids: [&'a LinkSolid; 2]) -> Option<Self> {
        let (robot, mut links, mut branches) = (&model.robot, solids.map(|solid| solid.link), [Vec::new(), Vec::new()]);
        if model.skipped.contains(links[0], links[1]) {
            return None;
        }
        let mut moving = 0;
        while links[0] != links[1] {
            let deeper = usize::from(links[1] > links[0]);
            moving += usize::from(robot.joints[links[deeper] - 1].kind != JointKind::Fixed);
            if moving > 2 {
                return None;
            }
            branches[deeper].insert(0, links[deeper] - 1);
            links[deeper] = robot.joints[links[deeper] - 1].parent;
        }
        let path = || branches.iter().flatten().copied();
        let joints: Vec<_> = path().filter(|&joint| robot.joints[joint].kind != JointKind::Fixed).collect();
        let lengths: f64 =
            path().map(|joint| robot.joints[joint].origin.translation.length() + robot.travel(joint)).sum();
        let mut levers = vec![lengths + solids[1].reach(); joints.len()];
        if let (Some(lever), Some(radius)) =
            (levers.last_mut(), radius_about_last_joint(robot, &branches[1], solids[1]))
        {
            *lever = lever.min(radius);
        }
        let is_simple = (1..=2).contains(&joints.len())
            && joints.iter().all(|&joint| robot.joints[joint].mimic.is_none())
            && path().all(|joint| robot.links[joint + 1].axes.is_empty());
        is_simple
            .then_some(Self { model, solids, branches, joints, levers, splits: AtomicUsize::new(0) })
            .filter(Self::may_come_near)
    }

    /// Equal for two pairs whose shapes, poses and joints are the same, so that one proof holds for both.
    fn key(&self) -> Vec<u64> {
        let numbers = |pose: Iso| pose.translation.to_array().into_iter().chain(pose.rotation.to_array());
        let mut key = Vec::new();
        for (solid, branch) in self.solids.iter().zip(&self.branches) {
            // Equal shapes share their spheres.
            key.extend([solid.spheres.as_ptr().addr() as u64, branch.len() as u64]);
            key.extend(numbers(solid.pose).map(f64::to_bits));
            for joint in branch.iter().map(|&index| &self.model.robot.joints[index]) {
                let motion = joint.axis.to_array().into_iter().chain([joint.lower, joint.upper]);
                key.extend(numbers(joint.origin).chain(motion).map(f64::to_bits).chain([joint.kind as u64]));
            }
        }
        key
    }

    fn prove(&self) -> Option<(Vec<Span>, Arc<Chart>)> {
        let mut best = self.spans(0)?;
        if self.joints.len() == 2 && best.0 < BINS {
            best = self.spans(1).filter(|other| other.0 > best.0).unwrap_or(best);
        }
        let chart = self.chart(&best.1);
        Some((best.1, chart.into()))
    }

    /// Whether the balls that the solids stay in, around the first joint on each side, are near. If not, spheres will
    /// do.
    fn may_come_near(&self) -> bool {
        let robot = &self.model.robot;
        let [(a, a_radius), (b, b_radius)] = [0, 1].map(|side| {
            let (mut pose, mut radius, mut has_moved) = (Iso::IDENTITY, self.solids[side].reach(), false);
            for &index in &self.branches[side] {
                let joint = &robot.joints[index];
                if has_moved {
                    radius += joint.origin.translation.length()
                } else {
                    pose *= joint.origin
                }
                radius += robot.travel(index);
                has_moved |= joint.kind != JointKind::Fixed;
            }
            (pose.translation, radius)
        });
        a.distance(b) < 2.0 * (a_radius + b_radius)
    }

    /// The longest run of joint `gate`'s bins that is clear wherever the other joint is, and its length.
    fn spans(&self, gate: usize) -> Option<(usize, Vec<Span>)> {
        let robot = &self.model.robot;
        let ranges: Vec<_> = self.joints.iter().map(|&joint| range(robot, joint)).collect();
        let ([low, high], whole) = (ranges[gate], |[low, high]: [f64; 2]| high - low >= TAU);
        let step = (high - low) / BINS as f64;
        let is_clear = |bin: usize| {
            let mut bins = ranges.clone();
            bins[gate] = [low + step * bin as f64, low + step * (bin + 1) as f64];
            self.is_clear(&bins, 1 - gate)
        };
        let clear: Vec<bool> = (0..BINS).map(is_clear).collect();
        let turns = |at: usize| robot.joints[self.joints[at]].kind != JointKind::Prismatic;
        let end = |first: usize| if turns(gate) && whole(ranges[gate]) { first + BINS } else { BINS };
        let run = |first: usize| ((first..end(first)).take_while(|bin| clear[bin % BINS]).count(), first);
        let (length, first) = (0..BINS).map(run).max()?;
        let span = |at: usize| {
            let is_all = at != gate || length == BINS;
            let [low, high] =
                if is_all { ranges[at] } else { [first, first + length].map(|bin| low + step * bin as f64) };
            let half =
                if is_all && turns(at) && whole(ranges[at]) { f32::MAX } else { ((high - low) / 2.0 - 1e-5) as f32 };
            Span { joint: self.joints[at], centre: low.midpoint(high) as f32, half, turns: turns(at) }
        };
        Some((length, (0..self.joints.len()).map(span).collect()))
    }

    fn chart(&self, spans: &[Span]) -> Chart {
        let ranges: Vec<_> = self.joints.iter().map(|&joint| range(&self.model.robot, joint)).collect();
        let touches = |corner: [usize; 2]| {
            let position =
                |at: usize| ranges[at][0] + (ranges[at][1] - ranges[at][0]) * corner[at] as f64 / BINS as f64;
            !spans.iter().enumerate().all(|(at, span)| span.holds(position(at))) && {
                let poses = [self.pose(position)];
                let gap = self.gap(&poses, 0.0);
                // The chart only guides, so a contact that was not found in time is left out.
                self.may_touch(&gap) && self.splits.load(Ordering::Relaxed) < MAX_SPLITS
            }
        };
        let columns = if ranges.len() == 2 { BINS } else { 0 };
        let corners =
            |row: usize| (0..=columns).fold(0, |bits, column| bits | u64::from(touches([row, column])) << column);
        let rows: Vec<_> = (0..=BINS).map(corners).map(|bits| bits | bits >> 1).collect();
        Chart { touching: std::array::from_fn(|row| rows[row] | rows[row + 1]), ranges }
    }

    fn may_touch(&self, gap: &Gap<'_>) -> bool {
        gap.touch_while(&mut gap.guess(), &|| self.splits.fetch_add(1, Ordering::Relaxed) < MAX_SPLITS).is_some()
    }

    fn gap<'g>(&'g self, poses: &'g [Placement], deviation: f64) -> Gap<'g> {
        let (still, moving) = (&self.solids[0].geometry, &self.solids[1].geometry);
        Gap { moving, poses, still, margin: deviation + 4.0 * f64::from(self.model.tolerance), width: self.model.width }
    }

    /// Whether the solids are apart over a range for each joint. The range `cut` is halved as needed.
    fn is_clear(&self, ranges: &[[f64; 2]], cut: usize) -> bool {
        let robot = &self.model.robot;
        let turning = (0..ranges.len()).filter(|&at| robot.joints[self.joints[at]].kind != JointKind::Prismatic);
        let deviation = turning.map(|at| self.levers[at] * (ranges[at][1] - ranges[at][0]).powi(2) / 8.0).sum::<f64>();
        let poses: Vec<_> = (0..1 << ranges.len()).map(|corner| self.pose(|at| ranges[at][corner >> at & 1])).collect();
        let gap = self.gap(&poses, deviation);
        let is_coarse = |range_: &&[f64; 2]| {
            let [low, high] = range(robot, self.joints[cut]);
            range_[1] - range_[0] > (high - low) / BINS as f64
        };
        let Some(&[low, high]) = ranges.get(cut).filter(is_coarse) else {
            return !self.may_touch(&gap);
        };
        let half_is_clear = |half: [f64; 2]| {
            let mut ranges = ranges.to_vec();
            ranges[cut] = half;
            self.is_clear(&ranges, cut)
        };
        let is_apart =
            if deviation < SMALL_DEVIATION { !self.may_touch(&gap) } else { gap.hulls_apart(&mut gap.guess()) };
        is_apart || half_is_clear([low, low.midpoint(high)]) && half_is_clear([low.midpoint(high), high])
    }

    /// The second solid's pose in the first one's frame.
    fn pose(&self, position: impl Fn(usize) -> f64) -> Placement {
        let step = |pose: Iso, &joint: &usize| {
            let position = self.joints.iter().position(|&j| j == joint).map_or(0.0, &position);
            pose * self.model.robot.joints[joint].transform(position)
        };
        let [still, moving] =
            [0, 1].map(|side| self.branches[side].iter().fold(Iso::IDENTITY, step) * self.solids[side].pose);
        Placement::new(&still.inv_mul(&moving).into())
    }
}

/// How far a solid reaches from the axis of the last joint that moves in `branch`, which leads down to it.
fn radius_about_last_joint(robot: &Robot, branch: &[usize], solid: &LinkSolid) -> Option<f64> {
    let last = branch.iter().rposition(|&joint| robot.joints[joint].kind != JointKind::Fixed)?;
    let pose =
        branch[last + 1..].iter().fold(Iso::IDENTITY, |pose, &joint| pose * robot.joints[joint].origin) * solid.pose;
    let signs =
        |corner: usize| Vector::from_array([0, 1, 2].map(|axis| if corner >> axis & 1 == 1 { 1.0 } else { -1.0 }));
    let corners = (0..8).map(|corner| pose.transform_point(solid.geometry.bounds(0).support(signs(corner))));
    corners.map(|corner| corner.cross(robot.joints[branch[last]].axis).length()).reduce(f64::max)
}

/// A joint's limits, or one turn if they span that.
fn range(robot: &Robot, joint: usize) -> [f64; 2] {
    let joint = &robot.joints[joint];
    let is_circle = joint.kind != JointKind::Prismatic && joint.upper - joint.lower > TAU - 0.1;
    if is_circle { [-PI, PI] } else { [joint.lower - 0.01, joint.upper + 0.01] }
}
