//! From a point of the workspace to a state, by inverse kinematics.

use rand::SeedableRng;

use crate::collision::{MAX_JOINTS, Tip};
use crate::geometry::{Matrix, Vector};
use crate::space::{Random, Space, State};

const MOST_STEPS: usize = 12;
/// Keeps the steps finite where the tip cannot move in some direction, in square metres.
const LEAST_DAMPING: f64 = 1e-4;
/// From how many states the tip is pulled towards each side of its box, and how often. Each pull is shorter than the
/// last, so that a chain settles, and together they cross a joint's range.
const PULLED_STATES: usize = 2;
const PULLS: i32 = 24;

pub(super) struct Reach<'v> {
    space: &'v Space,
    tip: Tip<'v>,
    velocities: [Vector; MAX_JOINTS],
}

impl<'v> Reach<'v> {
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

    /// The low and the high corner of the box that the tip moves in. It is the same for every seed.
    pub fn corners(&mut self) -> [Vector; 2] {
        let (space, mut random, mut corners) = (self.space, Random::seed_from_u64(0), [Vector::MAX, Vector::MIN]);
        for direction in
            Vector::AXES.into_iter().flat_map(|axis| [[axis; PULLED_STATES], [-axis; PULLED_STATES]]).flatten()
        {
            let mut state = space.sample(&mut random);
            for share in (0..PULLS).map(|pull| 0.2 * 0.83_f32.powi(pull)) {
                let tip = self.tip(&state);
                corners = [corners[0].min(tip), corners[1].max(tip)];
                let step = |joint: usize| {
                    let ([low, high], velocity) = (space.bounds(joint, false), self.velocities[joint]);
                    (velocity.normalize_or_zero().dot(direction) as f32) * (high - low) * share
                };
                state = space.clamp(&(state + State::new((0..space.dimensions).map(step))));
            }
        }
        corners
    }
}
