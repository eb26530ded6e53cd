//! A planar joint that drives like a car. Between two states it takes the shortest way that it can, and the group's
//! other joints move in step with the distance driven.

use std::f64::consts::{FRAC_PI_2, PI};

use super::reeds_shepp::{self, Word};
use super::{Space, State};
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
    length: f64,
    turn: f64,
    /// What rounding leaves between the arc's end and `to`.
    drift: [f64; 2],
}

/// Where an arc leads from the origin.
fn chord(heading: f64, length: f64, turn: f64) -> [f64; 2] {
    let (sin, cos) = (heading + turn / 2.0).sin_cos();
    [cos, sin].map(|x| x * length * chord_share(turn))
}

fn chord_share(turn: f64) -> f64 {
    if turn.abs() < 1e-8 { 1.0 } else { (turn / 2.0).sin() / (turn / 2.0) }
}

impl Car {
    fn pose(&self, state: &State) -> [f64; 3] {
        std::array::from_fn(|axis| state[self.column + axis].into())
    }

    /// The way between two states in units of the radius, without the parts that only rounding calls for.
    fn word(&self, from: &State, to: &State) -> Word {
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

    /// The two states, and between them each at which the car steers or reverses. Joints that wrap are unwrapped.
    pub fn corners(&self, space: &Space, from: &State, to: &State) -> Vec<Vec<f64>> {
        let (word, first) = (self.word(from, to), space.positions(from));
        let (total, mut pose, mut driven) = (reeds_shepp::length(&word), self.pose(from), 0.0);
        let mut reached = Vec::with_capacity(word.len());
        for &(curvature, length) in word.iter().filter(|part| part.1 != 0.0) {
            let [dx, dy] = chord(pose[2], length * self.radius, curvature * length);
            (pose, driven) = ([pose[0] + dx, pose[1] + dy, pose[2] + curvature * length], driven + length.abs());
            reached.push((driven / total, pose));
        }
        let columns = self.column..self.column + 3;
        let mut near = first.clone();
        near[columns.clone()].copy_from_slice(&pose);
        let last = space.unwrapped(&space.positions(to), &near);
        // What the word misses its end by is spread along it.
        let between = |&(share, at): &(f64, [f64; 3])| {
            let mut corner = first.clone();
            corner[columns.clone()].copy_from_slice(&at);
            corner.iter_mut().zip(last.iter().zip(&near)).for_each(|(x, (last, near))| *x += share * (last - near));
            corner
        };
        reached.pop();
        let mut corners = Vec::with_capacity(reached.len() + 2);
        corners.push(first.clone());
        corners.extend(reached.iter().map(between));
        corners.push(last);
        corners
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

    /// The state at a share of the distance that it drives.
    pub fn along(&self, space: &Space, from: &State, to: &State, share: f32) -> State {
        let corners = self.corners(space, from, to);
        let mut left = f64::from(share) * self.stretches(&corners).map(|stretch| stretch.length.abs()).sum::<f64>();
        for stretch in self.stretches(&corners) {
            if left < stretch.length.abs() {
                return space.wrap(&stretch.state(left / stretch.length.abs()));
            }
            left -= stretch.length.abs();
        }
        *to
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

    /// Whether the car stays within the space's bounds.
    pub fn stays_in(&self, space: &Space) -> bool {
        let (column, heading) = (self.column, self.from[self.column + 2]);
        // An arc reaches farthest at its ends, and where it heads along an axis.
        let [low, high] = [heading.min(heading + self.turn), heading.max(heading + self.turn)].map(|x| x / FRAC_PI_2);
        let quarters = (low as i64 - 1..=high as i64 + 1).map(|n| n as f64).filter(|&n| low < n && n < high);
        quarters.map(|n| (n * FRAC_PI_2 - heading) / self.turn).chain([0.0, 1.0]).all(|share| {
            let [dx, dy] = chord(heading, self.length * share, self.turn * share);
            [(0, dx), (1, dy)].into_iter().all(|(axis, moved)| {
                let [least, most] = space.bounds(column + axis, false).map(f64::from);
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
