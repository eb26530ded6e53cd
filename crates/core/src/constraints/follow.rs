//! Follows a Cartesian line with a polyline of the joints.

use super::path_constraints::Segment;
use super::{CartesianLine, PathConstraints, Region, TaskSpaceRegion, satisfies};
use crate::geometry::Iso;
use crate::kinematics::IkSolver;

/// The longest step along the way, and the shortest before it ends, in metres.
const LONGEST_STEP: f64 = 0.04;
const SHORTEST_STEP: f64 = 1e-4;
/// A joint that must turn more radians than this for each metre of the way jumps, as at a singular pose.
const JUMP: f64 = 150.0;
/// The share of its room that the middle of a step must keep, which leaves some for rounding the corners.
const KEPT_ROOM: f64 = 0.6;

/// Why a straight move goes no farther.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    /// The joints cannot follow to this pose from where they are.
    Stuck(Iso),
    Jump,
    Constraint,
    /// The caller did not accept a step.
    Refused,
}

/// The states from `start` on, the share of the way that they cover, and why that is not all of it. `accept` has the
/// last word on each step.
pub(crate) fn follow(
    line: &CartesianLine,
    constraints: &PathConstraints,
    solver: &mut IkSolver,
    start: &[f64],
    accept: &mut dyn FnMut(&[f64], &[f64]) -> bool,
) -> (Vec<Vec<f64>>, f64, Option<Halt>) {
    let (mut path, mut covered) = (vec![start.to_vec()], 0.0);
    let (mut tsr, whole) = (
        [TaskSpaceRegion::exact(line.chain.clone(), Iso::IDENTITY)],
        line.legs().iter().map(|leg| leg.length()).sum::<f64>(),
    );
    for leg in line.legs().iter().filter(|leg| leg.length() > 1e-7) {
        let (length, mut done, mut step) = (leg.length(), 0.0, LONGEST_STEP);
        while done < length {
            // Equal steps leave no sliver at the end.
            let steps = ((length - done) / step).ceil();
            let next = if steps <= 1.0 { length } else { done + (length - done) / steps };
            let (from, mut to) = (&path[path.len() - 1], path[path.len() - 1].clone());
            tsr[0].pose = leg.at(next / length);
            let halt = if !solver.solve(&tsr, 0.0, &mut to) && !solve_loosely(line, &tsr[0], solver, from, &mut to) {
                Some(Halt::Stuck(tsr[0].pose))
            } else if from.iter().zip(&to).any(|(a, b)| (a - b).abs() > JUMP * (next - done).max(SHORTEST_STEP))
                || !keeps_to(line, from, &to)
            {
                Some(Halt::Jump)
            } else if !constraints.between(from, &to) {
                Some(Halt::Constraint)
            } else {
                (!accept(from, &to)).then_some(Halt::Refused)
            };
            if halt.is_none() {
                path.push(to);
                (done, step) = (next, LONGEST_STEP.min(1.5 * step));
            } else if next - done < SHORTEST_STEP {
                return (path, (covered + done) / whole, halt);
            } else {
                step = (next - done) / 2.0;
            }
        }
        covered += length;
    }
    (path, 1.0, None)
}

/// An arm of few joints keeps to the position, and turns its link as little as it must. Only if that fails does it use
/// some of the position tolerance too.
fn solve_loosely(
    line: &CartesianLine,
    exact: &TaskSpaceRegion,
    solver: &mut IkSolver,
    from: &[f64],
    to: &mut [f64],
) -> bool {
    let [metres, radians] = line.tolerances;
    let mut attempts = [(0.0, 0.1), (0.0, 0.3), (0.0, 0.55), (0.0, 0.95), (0.5, 0.55), (0.5, 0.95)].into_iter();
    line.has_few_joints()
        && attempts.any(|(shifted, slack)| {
            let loose =
                TaskSpaceRegion { region: Region::Ball(shifted * metres), tolerance: [radians; 3], ..exact.clone() };
            to.copy_from_slice(from);
            solver.solve(&[loose], slack, to) && line.room(to) > 0.0
        })
}

fn keeps_to(line: &CartesianLine, from: &[f64], to: &[f64]) -> bool {
    let middle: Vec<_> = from.iter().zip(to).map(|(a, b)| a.midpoint(*b)).collect();
    line.room(&middle) > KEPT_ROOM * line.room(to)
        && satisfies(&Segment(from, to), &[0.0, 1.0], from.len(), |state| line.room(state)).is_ok()
}
