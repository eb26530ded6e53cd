//! From a point of the workspace to a state, by inverse kinematics.

use crate::geometry::{Iso, Vector};
use crate::kinematics::{Chain, IkSolver, IkTask, Residual};
use crate::space::{Space, State};

/// To find a side of the tip's box, each joint in turn tries the ends of this many parts of its range, in two sweeps.
const PARTS: u8 = 8;

/// The tip near a point. A sample need not be precise, and the point may be many metres away.
struct NearPoint {
    chain: Chain,
    point: Vector,
    tolerance: f64,
}

impl IkTask for NearPoint {
    const MOST_ITERATIONS: usize = 12;
    const LONGEST_STEP: f64 = 1e6;

    fn damping(squared_error: f64) -> f64 {
        0.3 * squared_error.min(1.0) + 1e-4
    }

    fn chain(&self) -> &Chain {
        &self.chain
    }

    fn add_residuals(&self, pose: &Iso, _: f64, residuals: &mut Vec<Residual>) {
        let excess = pose.translation - self.point;
        if excess.length() >= self.tolerance {
            residuals.extend(Vector::AXES.map(|linear| Residual {
                linear,
                angular: Vector::ZERO,
                excess: excess.dot(linear),
            }));
        }
    }

    fn is_met(&self, state: &[f64]) -> bool {
        self.chain.pose(state).translation.distance(self.point) < self.tolerance
    }
}

pub(super) struct TipSolver<'v> {
    space: &'v Space,
    task: [NearPoint; 1],
    solver: IkSolver,
}

impl<'v> TipSolver<'v> {
    pub fn new(space: &'v Space, chain: Chain) -> Self {
        let task = [NearPoint { chain, point: Vector::ZERO, tolerance: 0.0 }];
        Self { space, task, solver: IkSolver::new(space.ranges(false)) }
    }

    pub fn tip(&self, state: &State) -> Vector {
        self.task[0].chain.pose(&self.space.positions(state)).translation
    }

    /// Moves a state until its tip is within `tolerance` of a point, or as near as it gets. Joints that do not move the
    /// tip, such as a free body's turns, stay as they are.
    pub fn towards(&mut self, state: State, point: Vector, tolerance: f64) -> State {
        let mut positions = self.space.positions(&state);
        (self.task[0].point, self.task[0].tolerance) = (point, tolerance);
        self.solver.solve(&self.task, 0.0, &mut positions);
        self.space.clamp(&State::new(positions.iter().map(|&position| position as f32)))
    }

    /// The low and the high corner of the box that the tip moves in.
    pub fn corners(&self) -> [Vector; 2] {
        let (space, joints) = (self.space, 0..self.space.dimensions);
        let position = |joint: usize, part: u8| {
            let [low, high] = space.bounds(joint, false);
            low + (high - low) * f32::from(part) / f32::from(PARTS)
        };
        let farthest = |direction: Vector| {
            let mut best = State::new(joints.clone().map(|joint| position(joint, PARTS / 2)));
            let mut most = self.tip(&best).dot(direction);
            for (joint, part) in
                joints.clone().chain(joints.clone()).flat_map(|joint| (0..=PARTS).map(move |part| (joint, part)))
            {
                let mut state = best;
                state[joint] = position(joint, part);
                let reached = self.tip(&state).dot(direction);
                if reached > most {
                    (best, most) = (state, reached);
                }
            }
            most
        };
        [-1.0, 1.0].map(|sign| Vector::from_array(Vector::AXES.map(|axis| sign * farthest(axis * sign))))
    }
}
