//! A planar joint that drives like a car. Between two states it takes the shortest way that it can, and the group's
//! other joints move in step with the distance driven.

use std::f64::consts::{FRAC_PI_2, PI};

use super::State;
use super::reeds_shepp::{self, Word};
use crate::collision::Curve;

#[derive(Clone, Copy)]
pub(crate) struct Car {
    /// The column of its x, which y and the heading follow.
    pub column: usize,
    pub radius: f64,
}

/// One arc or line, over a parameter from 0 to 1.
pub(crate) struct Stretch<'a> {
    column: usize,
    from: &'a [f64],
    pub to: &'a [f64],
    /// Negative in reverse.
    pub(super) length: f64,
    turn: f64,
    /// What rounding leaves between the arc's end and `to`.
    drift: [f64; 2],
}

/// Where an arc leads from the origin.
pub(super) fn chord(heading: f64, length: f64, turn: f64) -> [f64; 2] {
    let (sin, cos) = (heading + turn / 2.0).sin_cos();
    [cos, sin].map(|x| x * length * chord_share(turn))
}

fn chord_share(turn: f64) -> f64 {
    if turn.abs() < 1e-8 { 1.0 } else { (turn / 2.0).sin() / (turn / 2.0) }
}

impl Car {
    pub(super) fn pose(&self, state: &State) -> [f64; 3] {
        std::array::from_fn(|axis| state[self.column + axis].into())
    }

    /// The way between two states in units of the radius, without the parts that only rounding calls for.
    pub(super) fn word(&self, from: &State, to: &State) -> Word {
        let ([x, y, heading], [a, b, facing]) = (self.pose(from), self.pose(to));
        // Several ways may be the shortest, and an edge must be the same curve in both directions.
        if [x, y, heading] > [a, b, facing] {
            let mut word = self.word(to, from).map(|(curvature, length)| (curvature, -length));
            word.reverse();
            return word;
        }
        let farthest = x.abs().max(y.abs()).max(a.abs()).max(b.abs());
        let slack = 2.0 * f64::from(f32::EPSILON) * (farthest / self.radius + PI);
        let ((sin, cos), [dx, dy]) = (heading.sin_cos(), [a - x, b - y].map(|d| d / self.radius));
        let word = reeds_shepp::shortest([dx * cos + dy * sin, dy * cos - dx * sin, facing - heading], slack);
        word.map(|(curvature, length)| (curvature, if length.abs() > slack { length } else { 0.0 }))
    }

    /// How many metres it drives.
    pub fn distance(&self, from: &State, to: &State) -> f32 {
        (self.radius * reeds_shepp::length(&self.word(from, to))) as f32
    }

    /// How many arcs and lines it drives.
    pub fn parts(&self, from: &State, to: &State) -> usize {
        self.word(from, to).iter().filter(|part| part.1 != 0.0).count()
    }

    /// The arcs and lines through some corners.
    pub fn stretches<'a>(&self, corners: &'a [Vec<f64>]) -> impl Iterator<Item = Stretch<'a>> + use<'a> {
        let column = self.column;
        corners.windows(2).map(move |ends| {
            let (from, to) = (&ends[0][..], &ends[1][..]);
            let [dx, dy, turn] = std::array::from_fn(|axis| to[column + axis] - from[column + axis]);
            let (sin, cos) = (from[column + 2] + turn / 2.0).sin_cos();
            let ahead = dx * cos + dy * sin;
            let drift = [dx - ahead * cos, dy - ahead * sin];
            Stretch { column, from, to, length: ahead / chord_share(turn), turn, drift }
        })
    }
}

impl Stretch<'_> {
    pub fn state(&self, share: f64) -> State {
        let mut positions = [0.0; crate::collision::MAX_JOINTS];
        self.at(share, &mut positions[..self.from.len()]);
        State::new(positions.map(|position| position as f32))
    }

    /// The first and the second derivative of a joint's position.
    pub fn derivatives(&self, share: f64, joint: usize) -> [f64; 2] {
        let (sin, cos) = (self.from[self.column + 2] + self.turn * share).sin_cos();
        match joint.wrapping_sub(self.column) {
            0 => [self.length * cos + self.drift[0], -self.length * self.turn * sin],
            1 => [self.length * sin + self.drift[1], self.length * self.turn * cos],
            _ => [self.to[joint] - self.from[joint], 0.0],
        }
    }

    /// How far each joint moves, with the distance driven for x and y.
    pub fn sweep(&self) -> State {
        let mut sweep = State::new(self.from.iter().zip(self.to).map(|(from, to)| (to - from) as f32));
        (sweep[self.column], sweep[self.column + 1]) = (self.length as f32, 0.0);
        sweep
    }

    /// Whether the car stays within some bounds, given by column.
    pub fn stays_in(&self, bounds: impl Fn(usize) -> [f32; 2]) -> bool {
        let (column, heading) = (self.column, self.from[self.column + 2]);
        // An arc reaches farthest at its ends, and where it heads along an axis.
        let [low, high] = [heading.min(heading + self.turn), heading.max(heading + self.turn)].map(|x| x / FRAC_PI_2);
        let quarters = (low as i64 - 1..=high as i64 + 1).map(|n| n as f64).filter(|&n| low < n && n < high);
        quarters.map(|n| (n * FRAC_PI_2 - heading) / self.turn).chain([0.0, 1.0]).all(|share| {
            let [dx, dy] = chord(heading, self.length * share, self.turn * share);
            [(0, dx), (1, dy)].into_iter().all(|(axis, moved)| {
                let [least, most] = bounds(column + axis).map(f64::from);
                let position = self.from[column + axis] + moved + self.drift[axis] * share;
                (least - 1e-9..=most + 1e-9).contains(&position)
            })
        })
    }
}

impl Curve for Stretch<'_> {
    fn at(&self, share: f64, positions: &mut [f64]) {
        for (position, (from, to)) in positions.iter_mut().zip(self.from.iter().zip(self.to)) {
            *position = from + (to - from) * share;
        }
        let moved = chord(self.from[self.column + 2], self.length * share, self.turn * share);
        for axis in 0..2 {
            positions[self.column + axis] = self.from[self.column + axis] + moved[axis] + self.drift[axis] * share;
        }
    }

    fn bounds(&self, _: f64, _: f64, speeds: &mut [f64], accelerations: &mut [f64]) {
        for (joint, (speed, acceleration)) in speeds.iter_mut().zip(accelerations).enumerate() {
            (*speed, *acceleration) = match self.drift.get(joint.wrapping_sub(self.column)) {
                Some(drift) => (self.length.abs() + drift.abs(), (self.length * self.turn).abs()),
                None => ((self.to[joint] - self.from[joint]).abs(), 0.0),
            };
        }
    }
}
