//! From a point of the workspace to a state, by inverse kinematics.

use crate::collision::{MAX_JOINTS, Tip};
use crate::geometry::{Matrix, Vector};
use crate::space::{Space, State};

const MOST_STEPS: usize = 12;
/// Keeps the steps finite where the tip cannot move in some direction, in square metres.
const LEAST_DAMPING: f64 = 1e-4;
/// To find a side of the tip's box, each joint in turn tries the ends of this many parts of its range, in two sweeps.
const PARTS: u8 = 8;

pub(super) struct TipSolver<'v> {
    space: &'v Space,
    tip: Tip<'v>,
    velocities: [Vector; MAX_JOINTS],
}

impl<'v> TipSolver<'v> {
    pub fn new(space: &'v Space, tip: Tip<'v>) -> Self {
        Self { space, tip, velocities: [Vector::ZERO; MAX_JOINTS] }
    }

    pub fn tip(&mut self, state: &State) -> Vector {
        self.tip.at(&state[..self.space.dimensions], &mut self.velocities)
    }

    /// Moves a state by damped least squares until its tip is within `tolerance` of a point, or as near as it gets.
    /// Joints that do not move the tip, such as a free body's turns, stay as they are.
    pub fn towards(&mut self, mut state: State, point: Vector, tolerance: f64) -> State {
        let (space, mut last) = (self.space, f64::MAX);
        for _ in 0..MOST_STEPS {
            let error = point - self.tip(&state);
            let (square, velocities) = (error.length_squared(), &mut self.velocities[..space.dimensions]);
            if square < tolerance * tolerance || (square / last - 1.0).abs() < 0.02 {
                break;
            }
            // A joint that is pulled against its limit is left out, so that the others make up for it.
            for (joint, velocity) in velocities.iter_mut().enumerate().filter(|joint| space.periods[joint.0] == 0.0) {
                if state[joint] == space.bounds(joint, false)[usize::from(velocity.dot(error) > 0.0)] {
                    *velocity = Vector::ZERO;
                }
            }
            let outer = |v: &Vector| Matrix::from_cols(v * v.x, v * v.y, v * v.z);
            let damping = Matrix::IDENTITY * (LEAST_DAMPING + 0.3 * square.min(1.0));
            let pull = velocities.iter().map(outer).fold(damping, |sum, term| sum + term).inverse() * error;
            let step = State::new(velocities.iter().map(|velocity| velocity.dot(pull) as f32));
            (state, last) = (space.clamp(&(state + step)), square);
        }
        state
    }

    /// The low and the high corner of the box that the tip moves in.
    pub fn corners(&mut self) -> [Vector; 2] {
        let (space, joints) = (self.space, 0..self.space.dimensions);
        let position = |joint: usize, part: u8| {
            let [low, high] = space.bounds(joint, false);
            low + (high - low) * f32::from(part) / f32::from(PARTS)
        };
        let mut farthest = |direction: Vector| {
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
