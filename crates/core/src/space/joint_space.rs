//! The states of a group: their bounds, distances and samples.

use std::f32::consts::{PI, TAU};

use rand::RngExt;

use super::{Car, Metric, Random, State, Steering, joint_limits, wraps};
use crate::collision::CompiledGroup;
use crate::robot::{JointKind, Robot};

/// The states of a group. A continuous joint wraps: its differences are taken the short way round.
#[derive(Clone)]
pub(crate) struct Space {
    pub dimensions: usize,
    /// The bounds of a search, which are the soft limits if there are any.
    lower: State,
    upper: State,
    /// The hard limits.
    limits: [State; 2],
    /// 2π for a joint that wraps, else 0.
    pub periods: State,
    /// How far each joint can move the robot, in metres for each unit.
    pub leverage: State,
    /// `None` for the Euclidean distance.
    pub metric: Option<Metric>,
    pub steering: Steering,
    wraps: bool,
    /// A bit for each pitch of a floating joint.
    pitches: u32,
}

#[inline]
fn wrap(position: f32, period: f32) -> f32 {
    // Adding and subtracting 1.5 * 2^23 rounds to a whole number, in vectors on any processor.
    const ROUND: f32 = 12_582_912.0;
    position - period * ((position * (1.0 / TAU) + ROUND) - ROUND)
}

impl Space {
    pub fn new(robot: &Robot, compiled: &CompiledGroup) -> Self {
        let ([mut lower, mut upper, mut periods], mut limits) = ([State::default(); 3], [State::default(); 2]);
        for (column, &index) in compiled.joints.iter().enumerate() {
            let joint = &robot.joints[index];
            let (hard, period) = match joint.kind {
                _ if wraps(robot, index) => ([-PI, PI], TAU),
                JointKind::Continuous => ([-TAU, TAU], 0.0),
                _ => (joint_limits::limits(robot, index).map(|limit| limit as f32), 0.0),
            };
            let soft = joint.soft.map(|limit| (limit as f32).clamp(hard[0], hard[1]));
            [lower[column], upper[column]] = if joint.kind == JointKind::Continuous { hard } else { soft };
            ([limits[0][column], limits[1][column]], periods[column]) = (hard, period);
        }
        let leverage = State::new(compiled.leverage.iter().copied());
        let is_pitch = |&index: &usize| robot.is_axis(index) && robot.joints[index].name.ends_with("/pitch");
        let pitches = compiled.joints.iter().rev().fold(0, |bits, joint| bits << 1 | u32::from(is_pitch(joint)));
        Self {
            dimensions: compiled.joints.len(),
            lower,
            upper,
            limits,
            periods,
            leverage,
            metric: None,
            steering: Steering::of(robot, &compiled.joints),
            wraps: periods.norm() > 0.0,
            pitches,
        }
    }

    /// Narrows a joint's limits to a workspace.
    pub fn confine(&mut self, column: usize, [low, high]: [f64; 2]) {
        let [least, most] = &mut self.limits;
        for bounds in [&mut self.lower, &mut self.upper, least, most] {
            bounds[column] = bounds[column].clamp(low as f32, high as f32);
        }
    }

    /// A joint's lowest and highest position: those that a search keeps to, or the hard ones.
    pub fn bounds(&self, column: usize, hard: bool) -> [f32; 2] {
        if hard { self.limits.map(|limit| limit[column]) } else { [self.lower[column], self.upper[column]] }
    }

    /// Each joint's [`Self::bounds`], or none at all for one that wraps.
    pub fn ranges(&self, hard: bool) -> Vec<[f64; 2]> {
        let range = |column: usize| match self.periods[column] {
            0.0 => self.bounds(column, hard).map(f64::from),
            _ => [f64::MIN, f64::MAX],
        };
        (0..self.dimensions).map(range).collect()
    }

    /// Gives up each soft limit that an end of a request is beyond.
    pub fn widen_for(&mut self, end: &State) {
        for joint in 0..self.dimensions {
            if end[joint] < self.lower[joint] {
                self.lower[joint] = self.limits[0][joint];
            } else if end[joint] > self.upper[joint] {
                self.upper[joint] = self.limits[1][joint];
            }
        }
        // A curved edge is checked against the bounds, so they must take in a start that is just outside the limits.
        if !self.steering.is_straight() {
            (self.lower, self.upper) = (self.lower.zip(end, f32::min), self.upper.zip(end, f32::max));
        }
    }

    /// The shortest motion from one state to another.
    #[inline]
    pub fn delta(&self, from: &State, to: &State) -> State {
        let delta = *to - *from;
        if self.wraps { self.wrap(&delta) } else { delta }
    }

    /// Brings the joints that wrap within ±π.
    pub fn wrap(&self, state: &State) -> State {
        state.zip(&self.periods, wrap)
    }

    /// Positions with whole turns added to the joints that wrap, so that they are nearest to others.
    pub fn unwrapped(&self, positions: &[f64], near: &[f64]) -> Vec<f64> {
        let turn = std::f64::consts::TAU;
        let turned = |((&position, near), &period): ((&f64, &f64), &f32)| match period {
            0.0 => position,
            _ => position + turn * ((near - position) / turn).round(),
        };
        positions.iter().zip(near).zip(self.periods.iter()).map(turned).collect()
    }

    pub fn car(&self) -> Option<Car> {
        self.steering.car()
    }

    /// What the edge between two states costs.
    pub fn distance(&self, from: &State, to: &State) -> f32 {
        let delta = self.delta(from, to);
        self.metric.as_ref().map_or_else(|| delta.norm(), |metric| metric.distance(from, to, delta))
    }

    /// The Euclidean distance, in which steps are measured whatever they cost.
    pub fn apart(&self, from: &State, to: &State) -> f32 {
        self.delta(from, to).norm()
    }

    /// What a plan's path costs.
    pub fn cost(&self, path: &[Vec<f64>]) -> f64 {
        let steps = path.windows(2).map(|edge| edge[0].iter().zip(&edge[1]).map(|(a, b)| a - b));
        let Some(metric) = &self.metric else { return steps.map(|step| step.map(|x| x * x).sum::<f64>().sqrt()).sum() };
        let cost = |sweep: State| f64::from(metric.norm(&sweep));
        match metric.car {
            Some(car) => {
                let driven = |mut sweep: State| {
                    sweep[car.column + 2] = 0.0;
                    cost(sweep)
                };
                car.stretches(path).map(|stretch| driven(stretch.sweep())).sum()
            }
            None => steps.map(|step| cost(State::new(step.map(|x| x as f32)))).sum(),
        }
    }

    pub fn length(&self, path: &[State]) -> f32 {
        path.windows(2).map(|edge| self.distance(&edge[0], &edge[1])).sum()
    }

    pub fn interpolate(&self, from: &State, to: &State, share: f32) -> State {
        *from + self.delta(from, to) * share
    }

    /// What each joint counts for in the distance between neighbours: its leverage, or as much in all by the metric.
    pub fn weights(&self) -> State {
        let levers = State::new(self.leverage[..self.dimensions].iter().map(|lever| lever.max(0.05)));
        self.metric.as_ref().map(Metric::scales).map_or(levers, |scales| scales * (levers.norm() / scales.norm()))
    }

    pub fn positions(&self, state: &State) -> Vec<f64> {
        state[..self.dimensions].iter().map(|&position| position.into()).collect()
    }

    /// Whether a state is within the hard limits, or as little outside them as a start may be.
    pub fn satisfies_bounds(&self, state: &State) -> bool {
        let state = self.wrap(state);
        (0..self.dimensions)
            .all(|joint| (self.limits[0][joint] - 0.011..self.limits[1][joint] + 0.011).contains(&state[joint]))
    }

    /// About how many metres a motion moves the robot.
    #[inline]
    pub fn travel(&self, delta: &State) -> f32 {
        delta.zip(&self.leverage, |x, lever| x * lever).norm()
    }

    /// The nearest state within the bounds.
    pub fn clamp(&self, state: &State) -> State {
        let state = if self.wraps { self.wrap(state) } else { *state };
        state.zip(&self.lower, f32::max).zip(&self.upper, f32::min)
    }

    /// How far each joint may move from a state, down and up. One that wraps may move without end.
    pub fn room(&self, from: &State) -> [State; 2] {
        let room = |bound: &State, endless: f32| {
            (*bound - *from).zip(&self.periods, |room, period| if period == 0.0 { room } else { endless })
        };
        [room(&self.lower, f32::MIN), room(&self.upper, f32::MAX)]
    }

    /// Shortens a motion from a state so that it ends within the bounds.
    pub fn clamp_motion(&self, from: &State, delta: &mut State) {
        // Four joints at a time, so that the compiler may use vectors.
        let [from, periods, lower, upper] =
            [from, &self.periods, &self.lower, &self.upper].map(|state| state.as_chunks::<4>().0);
        for (at, delta) in delta.as_chunks_mut::<4>().0.iter_mut().enumerate().take(self.dimensions.div_ceil(4)) {
            let (from, periods, lower, upper) = (from[at], periods[at], lower[at], upper[at]);
            *delta = std::array::from_fn(|i| {
                wrap(wrap(from[i] + delta[i], periods[i]).max(lower[i]).min(upper[i]) - from[i], periods[i])
            });
        }
    }

    pub fn sample(&self, random: &mut Random) -> State {
        let mut between = |low: f32, high: f32| low + (high - low) * random.random::<f32>();
        State::new((0..self.dimensions).map(|i| match self.pitches >> i & 1 {
            0 => between(self.lower[i], self.upper[i]),
            // Orientations are evenly spread when the sine of the pitch is.
            _ => between(self.lower[i].sin(), self.upper[i].sin()).asin(),
        }))
    }

    /// A random offset with each joint within ±1.
    pub fn jitter(&self, random: &mut Random) -> State {
        State::new((0..self.dimensions).map(|_| 2.0 * random.random::<f32>() - 1.0))
    }
}
