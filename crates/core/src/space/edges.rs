//! The states along an edge, for each steering.

use std::f64::consts::TAU;

use super::car::chord;
use super::{Car, Space, State, Steering, reeds_shepp};

impl Space {
    /// The state at a share of an edge, which for a car is not where [`Self::interpolate`] puts it.
    pub fn along(&self, from: &State, to: &State, share: f32) -> State {
        self.car().map_or_else(|| self.interpolate(from, to, share), |car| car.along(self, from, to, share))
    }

    /// A path in double precision, from exactly `start` to exactly `goal` and within `limits`, with the joints that
    /// wrap unwrapped. A car also gets a waypoint wherever it steers or reverses.
    pub fn waypoints(&self, path: &[State], [start, goal]: [&[f64]; 2], limits: &[[f64; 2]]) -> Vec<Vec<f64>> {
        let mut points = vec![start.to_vec()];
        for edge in path.windows(2) {
            let corners = match self.steering {
                Steering::Straight => {
                    let (from, to) = (self.positions(&edge[0]), self.positions(&edge[1]));
                    let reached = self.positions(&(edge[0] + self.delta(&edge[0], &edge[1])));
                    vec![from, self.unwrapped(&to, &reached)]
                }
                Steering::ReedsShepp(car) => car.corners(self, &edge[0], &edge[1]),
            };
            let turns = |column: usize| match self.periods[column] {
                0.0 => 0.0,
                _ => TAU * ((points[points.len() - 1][column] - corners[0][column]) / TAU).round(),
            };
            let turns: Vec<_> = (0..self.dimensions).map(turns).collect();
            let place = |corner: &Vec<f64>| {
                let joints = corner.iter().zip(&turns).zip(limits);
                joints.map(|((position, turns), [low, high])| (position + turns).clamp(*low, *high)).collect()
            };
            points.extend(corners[1..].iter().map(place));
        }
        let last = points.len() - 1;
        points[last] = self.unwrapped(goal, &points[last]);
        points
    }
}

impl Car {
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
