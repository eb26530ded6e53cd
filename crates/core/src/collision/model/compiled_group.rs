//! A group compiled into a flat kinematics program, with fixed and unplanned joints folded in.

use std::sync::Arc;

use super::body::Body;
use super::box_tree::BoxTree;
use super::deviation_bound::DeviationBound;
pub(crate) use super::frame::Frame;
use super::obstacles::Rules;
use super::payload::Payload;
use super::robot::{LinkSolid, Model};
use super::sphere_tree::{self, LeafBlock, MOST_CLUSTER_LEAVES, Node};
use super::zone::{Chart, Span};
use crate::geometry::{Iso, Rotation};
use crate::robot::JointKind;

/// The most joints that a group may have.
pub(crate) const MAX_JOINTS: usize = 32;
/// A cluster's members are the bits of one word.
const MOST_MEMBERS: usize = 32;

pub(crate) struct CompiledGroup {
    /// The robot's joint behind each column of a state.
    pub joints: Vec<usize>,
    /// Every joint's position; those of the group are 0.
    pub positions: Vec<f64>,
    pub rules: Rules,
    /// Frame 0 stands still. Parents come first.
    pub frames: Vec<Frame>,
    /// The model's solids in their order, and then the payloads'.
    pub bodies: Vec<Body>,
    /// For each body, the link that it moves with and its pose there.
    pub mounts: Vec<(usize, Iso)>,
    /// Those farthest from the root first, since they hit most.
    pub clusters: Vec<Cluster>,
    /// Over the bodies that stand still.
    pub still: BoxTree,
    /// For each column, how far a point can move when it changes by 1.
    pub leverage: Vec<f32>,
    /// Of `positions` and `rules`.
    pub hash: u64,
    /// How far planar and floating joints may take the robot.
    pub roam: f64,
    /// No point of the robot or its payloads gets farther than this from the origin.
    pub reach: f64,
    /// The model's, or more since rounding grows with the reach.
    pub tolerance: f32,
}

/// Bodies that move as one, under one sphere tree in their frame.
pub(crate) struct Cluster {
    pub frame: usize,
    /// Bit `i` of a mask of members stands for `members[i]`.
    pub members: Vec<u32>,
    pub nodes: Vec<Node>,
    pub blocks: Vec<LeafBlock>,
    /// For each body of the compiled group, the members that are checked against it.
    pub against: Vec<u32>,
    /// The moving bodies for which that is any, each with the deviation bound of this cluster as seen from it.
    pub moving: Vec<(u32, DeviationBound)>,
    /// For each body of the compiled group, the members that are proved apart from it in a zone.
    pub zones: Vec<Vec<MemberZone>>,
    /// Its deviation bound as seen from the root.
    pub deviation: DeviationBound,
    /// The least and the most padding of its members.
    pub padding: [f32; 2],
}

/// A [`Zone`](super::zone::Zone) in terms of a state's columns.
#[derive(Clone)]
pub(crate) struct MemberZone {
    pub member: usize,
    /// Each names a column. Those that always hold are left out.
    pub spans: Vec<Span>,
    pub chart: Arc<Chart>,
    /// For each of the chart's joints its column, or its position if it is not planned.
    pub axes: [Result<usize, f32>; 2],
}

impl CompiledGroup {
    pub fn new(model: &Model, joints: &[usize], positions: &[f64], rules: &Rules, roam: f64) -> Self {
        let (frames, links) = compile(model, joints, positions);
        let place = |(solid, owner): (&LinkSolid, usize)| {
            let (frame, pose) = links[solid.link];
            Body::new(solid.geometry.clone(), Some(Arc::clone(&solid.spheres)), owner, frame, pose * solid.pose)
        };
        let carried = rules.payloads.iter().zip(model.robot.links.len()..);
        let carried = carried.flat_map(|(payload, owner)| payload.solids.iter().map(move |solid| (solid, owner)));
        let solids = model.solids.iter().map(|solid| (solid, solid.link)).chain(carried);
        let (bodies, mounts): (Vec<_>, _) = solids.map(|one| (place(one), (one.0.link, one.0.pose))).unzip();
        let mut clusters = Vec::new();
        let cluster = |members: &[u32]| Cluster::new(&frames, &bodies, members, rules, model.width.lanes());
        for frame in (1..frames.len()).rev() {
            let (mut members, mut leaves) = (Vec::new(), 0);
            for (index, body) in (0..).zip(&bodies).filter(|(_, body)| body.frame == frame) {
                if members.len() == MOST_MEMBERS || leaves + sphere_tree::count_leaves(body) > MOST_CLUSTER_LEAVES {
                    clusters.push(cluster(&std::mem::take(&mut members)));
                    leaves = 0;
                }
                members.push(index);
                leaves += sphere_tree::count_leaves(body);
            }
            clusters.extend((!members.is_empty()).then(|| cluster(&members)));
        }
        for zone in &model.zones {
            let column = |span: &Span| joints.iter().position(|&joint| joint == span.joint);
            if zone.spans.iter().all(|span| column(span).is_some() || span.holds(positions[span.joint])) {
                let bounded = zone.spans.iter().filter(|span| span.half < f32::MAX);
                let spans: Vec<_> = bounded.filter_map(|span| Some(Span { joint: column(span)?, ..*span })).collect();
                let axis =
                    |at| zone.spans.get(at).map_or(Err(0.0), |span| column(span).ok_or(positions[span.joint] as f32));
                let own = MemberZone { member: 0, spans, chart: Arc::clone(&zone.chart), axes: [axis(0), axis(1)] };
                clusters.iter_mut().for_each(|cluster| cluster.add_zone(zone.solids, &own));
            }
        }
        let is_checked = |&i: &usize| bodies[i].frame == 0 && clusters.iter().any(|c| c.against[i] != 0);
        let still = BoxTree::new((0..bodies.len()).filter(is_checked).map(|i| (i as u32, bodies[i].placed_bounds())));
        let mut leverage = vec![0.0; joints.len()];
        clusters.iter().for_each(|cluster| cluster.deviation.raise_leverage(&mut leverage));
        let (joints, positions) = (joints.to_vec(), without(joints, positions).collect::<Vec<_>>());
        let hash = super::stamp::hash_surroundings(&positions, model.robot.joints().len(), rules);
        let payload = rules.payloads.iter().map(Payload::reach).fold(0.0, f64::max);
        // The axes that roam add joints as well as distance.
        let tolerance = model.tolerance * (1.0 + (2.0 * roam + payload) / model.reach) as f32;
        let reach = model.reach + roam + payload;
        Self {
            joints,
            positions,
            rules: rules.clone(),
            frames,
            bodies,
            mounts,
            clusters,
            still,
            leverage,
            hash,
            roam,
            reach,
            tolerance,
        }
    }

    /// Whether [`Self::new`] would build this very compiled group.
    pub fn matches(&self, joints: &[usize], positions: &[f64], rules: &Rules, roam: f64) -> bool {
        self.roam == roam
            && self.joints == joints
            && without(joints, positions).eq(self.positions.iter().copied())
            && self.rules == *rules
    }
}

fn without<'a>(joints: &'a [usize], positions: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    positions.iter().enumerate().map(|(joint, &position)| if joints.contains(&joint) { 0.0 } else { position })
}

/// The frames, and for each link its frame and its pose there.
pub(crate) fn compile(model: &Model, joints: &[usize], positions: &[f64]) -> (Vec<Frame>, Vec<(usize, Iso)>) {
    let robot = &model.robot;
    let root = Frame { parent: 0, origin: Iso::IDENTITY.into(), column: 0, multiplier: 0.0, offset: 0.0, travel: None };
    let (mut frames, mut links) = (vec![root], Vec::with_capacity(robot.links.len()));
    let mut step = |(parent, pose): (usize, Iso), index: usize| {
        let joint = &robot.joints[index];
        let Some((column, multiplier, offset)) = robot.drive(index, joints) else {
            return (parent, pose * joint.transform(robot.position(index, positions)));
        };
        // Built from a basis, because the shortest arc from z loses precision for an axis near -z.
        let (x, y) = joint.axis.any_orthonormal_pair();
        let y = y * x.cross(y).dot(joint.axis).signum();
        let onto_axis = Iso::from_rotation(Rotation::from_rotation_axes(x, y, joint.axis));
        frames.push(Frame {
            parent,
            origin: (pose * joint.origin * onto_axis).into(),
            column,
            multiplier: multiplier as f32,
            offset: offset as f32,
            travel: (joint.kind == JointKind::Prismatic).then(|| robot.travel(index) as f32),
        });
        (frames.len() - 1, onto_axis.inverse())
    };
    for link in 0..robot.links.len() {
        let above = robot.parent(link).map_or((0, Iso::IDENTITY), |parent| links[parent]);
        links.push(robot.steps(link).fold(above, &mut step));
    }
    (frames, links)
}

impl Cluster {
    fn new(frames: &[Frame], bodies: &[Body], members: &[u32], rules: &Rules, lanes: usize) -> Self {
        let member_bodies = || members.iter().map(|&i| &bodies[i as usize]);
        let frame = bodies[members[0] as usize].frame;
        let nodes = sphere_tree::nodes(member_bodies());
        let checked = |other: &Body| {
            let checks =
                member_bodies().map(|body| other.frame < frame && !rules.skipped.contains(body.owner, other.owner));
            checks.enumerate().fold(0, |mask, (bit, checks)| mask | u32::from(checks) << bit)
        };
        let against: Vec<u32> = bodies.iter().map(checked).collect();
        let extent = DeviationBound::extent(&nodes);
        let moving = (0..bodies.len()).filter(|&i| against[i] != 0 && bodies[i].frame != 0);
        let paddings = || member_bodies().map(|body| rules.padding[body.owner]);
        Self {
            frame,
            members: members.to_vec(),
            moving: moving.map(|i| (i as u32, DeviationBound::new(frames, frame, bodies[i].frame, extent))).collect(),
            deviation: DeviationBound::new(frames, frame, 0, extent),
            padding: [paddings().fold(f32::MAX, f32::min), paddings().fold(0.0, f32::max)],
            zones: bodies.iter().map(|_| Vec::new()).collect(),
            blocks: sphere_tree::blocks(&nodes, lanes),
            nodes,
            against,
        }
    }

    fn add_zone(&mut self, [a, b]: [usize; 2], zone: &MemberZone) {
        for (own, other) in [(a, b), (b, a)] {
            if let Some(member) = self.members.iter().position(|&body| body as usize == own) {
                self.zones[other].push(MemberZone { member, ..zone.clone() });
            }
        }
    }
}
