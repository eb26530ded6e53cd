//! The stage that every motion must pass. It proves a candidate trajectory free of collision, within the limits and
//! within the constraints, on the quintics that a controller draws through its points.
//!
//! No piece of a curve is proved twice. A piece whose Bezier control points all lie on one edge of the path is part of
//! that edge, which is proved already, and a piece that was proved for an earlier candidate is recognized by its control
//! points.

mod bezier;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use super::context::PlanningContext;
use super::joint_values::turns;
use super::outcome::Failure;
use super::path::Path;
use super::problem::{Problem, Target};
use crate::collision::{Checker, Curve};
use crate::constraints::satisfies;
use crate::error::{Error, Status};
use crate::kinematics::IkTask;
use crate::trajectory::{JointState, Trajectory, drawn};
use bezier::Piece;

/// The share by which rounding may take a derivative over its limit.
const LIMIT_ROUNDING: f64 = 1e-6;
/// Rounding may take a position this far outside its range, for each unit of its size beyond 1. Bounds are single
/// precision during a search.
const RANGE_ROUNDING: f64 = 5e-7;

/// A trajectory that has passed a [`Verifier`], or is cut and joined from such. Nothing else makes one.
#[derive(Clone)]
pub(super) struct Verified(Trajectory);

/// What a [`Plan`](super::Plan) holds to show that its trajectory was verified.
#[derive(Clone, Debug)]
pub(super) struct Certificate(());

impl Verified {
    pub fn trajectory(&self) -> &Trajectory {
        &self.0
    }

    pub fn between(&self, from: f64, to: f64) -> Self {
        Self(self.0.between(from, to))
    }

    /// The next motion must start in the state that this one ends in.
    pub fn then(mut self, next: Self) -> Result<Self, Violation> {
        if !is_same(&self.0.end(), &next.0.sample(0.0)) {
            return Err(Violation { time: self.0.duration(), kind: ViolationKind::Ends });
        }
        self.0.append(next.0);
        Ok(self)
    }

    pub fn into_parts(self) -> (Trajectory, Certificate) {
        (self.0, Certificate(()))
    }
}

fn is_same(a: &JointState, b: &JointState) -> bool {
    a.joints().flatten().zip(b.joints().flatten()).all(|(a, b)| (a - b).abs() <= bezier::SAME)
}

/// Why a candidate was refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Violation {
    /// The curve's parameter there.
    pub time: f64,
    pub kind: ViolationKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ViolationKind {
    Malformed,
    Ends,
    /// A joint's position (order 0), velocity (1), acceleration (2) or jerk (3).
    Limit {
        column: usize,
        order: usize,
    },
    ToolSpeed,
    Constraint,
    Collision,
}

impl From<Violation> for Box<Failure> {
    fn from(Violation { time, kind }: Violation) -> Self {
        let fault = match kind {
            ViolationKind::Malformed => "is malformed".into(),
            ViolationKind::Ends => "does not join the start to the goal".into(),
            ViolationKind::Limit { column, order } => {
                let limit = ["position", "velocity", "acceleration", "jerk"][order];
                format!("exceeds the {limit} limit of the group's joint number {}", column + 1)
            }
            ViolationKind::ToolSpeed => "exceeds the Cartesian speed limit".into(),
            ViolationKind::Constraint => "breaks a constraint".into(),
            ViolationKind::Collision => "cannot be proved free of collision".into(),
        };
        let message = format!("a path was found, but its timed motion {fault} at {time:.3} s; try another seed");
        Error::new(Status::InvalidMotionPlan, message).into()
    }
}

/// Verifies any number of candidates for one request. Every call must be given a checker among the same obstacles.
pub(super) struct Verifier<'a> {
    context: &'a PlanningContext<'a>,
    problem: &'a Problem<'a>,
    /// `None` for parts of a motion, which need not keep to a Cartesian move's line.
    path: Option<&'a Path>,
    /// How a start in motion gets to the path.
    stop: Option<&'a Verified>,
    /// The whole turns of the joints that wrap, which single precision could not carry.
    origin: Vec<f64>,
    /// The edge of the path that the last straight piece was on.
    edge: usize,
    /// The fingerprints of the pieces that have been proved.
    proved: HashSet<u128>,
}

impl<'a> Verifier<'a> {
    pub fn new(
        context: &'a PlanningContext<'a>,
        problem: &'a Problem<'a>,
        path: &'a Path,
        stop: Option<&'a Verified>,
    ) -> Self {
        Self { path: Some(path), stop, ..Self::for_parts(context, problem) }
    }

    pub fn for_parts(context: &'a PlanningContext<'a>, problem: &'a Problem<'a>) -> Self {
        let origin = turns(context.robot(), &problem.group.joints, &problem.start);
        Self { context, problem, path: None, stop: None, origin, edge: 0, proved: HashSet::new() }
    }

    /// Verifies a motion from the start to the goal. One that starts where a moving start stops gets that stop before it.
    pub fn verify(&mut self, checker: &mut Checker<'_>, candidate: Trajectory) -> Result<Verified, Violation> {
        let verified = self.verify_part(checker, candidate)?;
        let start = self.problem.moving.clone().unwrap_or_else(|| JointState::at_rest(&self.problem.start));
        let whole = match self.stop {
            _ if is_same(&verified.0.sample(0.0), &start) => verified,
            Some(stop) => stop.clone().then(verified)?,
            None => return Err(Violation { time: 0.0, kind: ViolationKind::Ends }),
        };
        self.check_end(&whole.0).map(|()| whole)
    }

    /// Verifies all but the ends of a motion that starts in a free state. The cheap checks come first.
    pub fn verify_part(&mut self, checker: &mut Checker<'_>, candidate: Trajectory) -> Result<Verified, Violation> {
        let is_whole =
            !candidate.accelerations.is_empty() && candidate.positions.first().map(Vec::len) == Some(self.origin.len());
        let curve = drawn(&candidate).ok().filter(|_| is_whole);
        let curve = curve.ok_or(Violation { time: 0.0, kind: ViolationKind::Malformed })?;
        self.check_limits(&curve, &candidate.time)?;
        if self.problem.limits.tool_load(&candidate) > 1.0 + LIMIT_ROUNDING {
            return Err(Violation { time: 0.0, kind: ViolationKind::ToolSpeed });
        }
        self.certify(checker, &curve, &candidate.time)?;
        drop(curve);
        Ok(Verified(candidate))
    }

    /// Proves any curve free and within the constraints over its knots, given that it starts in a free state.
    pub fn certify(&mut self, checker: &mut Checker<'_>, curve: &dyn Curve, knots: &[f64]) -> Result<(), Violation> {
        let (mut piece, mut first, mut fingerprints) = (Piece::default(), 0, Vec::new());
        for at in 0..knots.len() {
            let is_last = at + 1 == knots.len();
            if !is_last {
                if !piece.load(curve, [knots[at], knots[at + 1]], self.origin.len()) {
                    continue;
                }
                let fingerprint = (!self.is_on_the_path(&piece)).then(|| piece.fingerprint());
                if let Some(unknown) = fingerprint.filter(|fingerprint| !self.proved.contains(fingerprint)) {
                    fingerprints.push(unknown);
                    continue;
                }
            }
            if first < at {
                self.prove(checker, curve, &knots[first..=at])?;
                self.proved.extend(fingerprints.drain(..));
            }
            first = at + 1;
        }
        Ok(())
    }

    fn prove(&self, checker: &mut Checker<'_>, curve: &dyn Curve, knots: &[f64]) -> Result<(), Violation> {
        let (constraints, joints) = (&self.context.constraints, self.origin.len());
        let broken = |time| Violation { time, kind: ViolationKind::Constraint };
        if let (Some(line), Some(_)) = (&self.problem.line, self.path) {
            satisfies(curve, knots, joints, |state| line.room(state)).map_err(broken)?;
        }
        if !constraints.is_empty() {
            satisfies(curve, knots, joints, |state| constraints.room(state)).map_err(broken)?;
        }
        // The room that the path's own proof left is there to be used now.
        checker.wary = false;
        checker
            .certify_curve(curve, knots, &self.origin)
            .map_err(|hit| Violation { time: hit.at, kind: ViolationKind::Collision })
    }

    fn is_on_the_path(&mut self, piece: &Piece) -> bool {
        let Some(Path { waypoints, .. }) = self.path else { return false };
        if !self.context.space.steering.is_straight() || !piece.is_straight() {
            return false;
        }
        let mut edges = (self.edge..waypoints.len() - 1).chain(0..self.edge);
        edges.find(|&edge| piece.ends_on(&waypoints[edge], &waypoints[edge + 1])).map(|edge| self.edge = edge).is_some()
    }

    /// It must come to rest where the path ends, which for a pose goal must be within its tolerances.
    fn check_end(&self, candidate: &Trajectory) -> Result<(), Violation> {
        let end = candidate.end();
        let is_reached = |path: &Path| {
            let meets_the_goal = match self.problem.targets.get(path.goal_index) {
                Some(Target::Poses(regions)) => regions.iter().all(|tsr| tsr.is_met(&end.positions)),
                _ => true,
            };
            meets_the_goal && is_same(&end, &JointState::at_rest(&path.waypoints[path.waypoints.len() - 1]))
        };
        self.path
            .is_some_and(is_reached)
            .then_some(())
            .ok_or(Violation { time: candidate.duration(), kind: ViolationKind::Ends })
    }

    fn check_limits(&self, curve: &dyn Curve, times: &[f64]) -> Result<(), Violation> {
        let widen = |(&[low, high], limits): (&[f64; 2], &[f64; 3])| {
            let range = [low - RANGE_ROUNDING * low.abs().max(1.0), high + RANGE_ROUNDING * high.abs().max(1.0)];
            (range, limits.map(|limit| limit * (1.0 + LIMIT_ROUNDING)))
        };
        let joints: Vec<_> = self.problem.ranges.iter().zip(&self.problem.limits.joints).map(widen).collect();
        let mut controls = vec![[0.0; 6]; joints.len()];
        for (&from, &to) in times.iter().zip(&times[1..]) {
            if !curve.control_points(from, to, &mut controls) {
                return Err(Violation { time: from, kind: ViolationKind::Malformed });
            }
            for (column, (&controls, &(range, limits))) in controls.iter().zip(&joints).enumerate() {
                if let Some(order) = bezier::first_excess(controls, [from, to], range, limits) {
                    return Err(Violation { time: from, kind: ViolationKind::Limit { column, order } });
                }
            }
        }
        Ok(())
    }
}
