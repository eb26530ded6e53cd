//! The fastest motion along a rounded path, from rest to rest.
//!
//! The path is cut into cells, each with a constant acceleration along it. A joint's acceleration is then linear in the
//! squared speeds at a cell's two ends. A backward pass finds the most from which the end can still be reached at rest,
//! and a forward pass takes the most that it can.

use std::ops::Range;

use super::Limits;
use super::rounded::Piece;
use crate::collision::{Curve, MAX_JOINTS};

/// About how many cells a path has, before short pieces get their minimum.
const CELLS: f64 = 80.0;
/// For each radian that it turns.
const FEWEST_IN_BLEND: f64 = 40.0;
const FEWEST_IN_LINE: usize = 2;

pub(super) struct Profile {
    cells: Vec<Cell>,
    /// The speed along the path where each cell begins, and at the end.
    speeds: Vec<f64>,
}

struct Cell {
    from: f64,
    length: f64,
    bands: Range<usize>,
}

/// Requires `|exit * y - entry * x| <= 1` of the squared speeds `x` into a cell and `y` out of it. Both are positive.
struct Band {
    entry: f64,
    exit: f64,
}

impl Profile {
    pub fn fastest(pieces: &[Piece<'_>], limits: &Limits) -> Self {
        let total = pieces[pieces.len() - 1].to - pieces[0].from;
        let (mut cells, mut bands, mut squares) = (Vec::new(), Vec::new(), vec![0.0_f64]);
        for piece in pieces {
            let fewest = if piece.blended {
                (FEWEST_IN_BLEND * piece.corner.turn()).clamp(2.0, 10.0) as usize
            } else {
                FEWEST_IN_LINE
            };
            let count = fewest.max(((piece.to - piece.from) / total * CELLS) as usize);
            let length = (piece.to - piece.from) / count as f64;
            for from in (0..count).map(|i| piece.from + i as f64 * length) {
                let first = bands.len();
                let [entry, exit] = constrain(piece, [from, length], limits, &mut bands);
                squares[cells.len()] = squares[cells.len()].min(entry);
                squares.push(exit);
                cells.push(Cell { from, length, bands: first..bands.len() });
            }
        }
        squares[cells.len()] = 0.0;
        for (at, cell) in cells.iter().enumerate().rev() {
            squares[at] = squares[at].min(highest_entry(&bands[cell.bands.clone()], squares[at + 1]));
        }
        for (at, cell) in cells.iter().enumerate() {
            let reachable = bands[cell.bands.clone()].iter().map(|band| (1.0 + band.entry * squares[at]) / band.exit);
            squares[at + 1] = reachable.fold(squares[at + 1], f64::min);
        }
        Self { cells, speeds: squares.into_iter().map(f64::sqrt).collect() }
    }

    pub fn duration(&self) -> f64 {
        (0..self.cells.len()).map(|at| self.time_in(at)).sum()
    }

    /// The distance along the path at `steps + 1` evenly spaced times.
    pub fn distances(&self, steps: usize) -> Vec<f64> {
        let step = self.duration() / steps as f64;
        let (mut at, mut entered) = (0, 0.0);
        let distance = |time: f64| {
            while at + 1 < self.cells.len() && entered + self.time_in(at) < time {
                entered += self.time_in(at);
                at += 1;
            }
            let (cell, elapsed) = (&self.cells[at], time - entered);
            let gain = (self.speeds[at + 1] - self.speeds[at]) * elapsed / self.time_in(at);
            cell.from + ((self.speeds[at] + 0.5 * gain) * elapsed).clamp(0.0, cell.length)
        };
        (0..=steps).map(|i| i as f64 * step).map(distance).collect()
    }

    fn time_in(&self, cell: usize) -> f64 {
        2.0 * self.cells[cell].length / (self.speeds[cell] + self.speeds[cell + 1])
    }
}

/// Adds a cell's bands, and returns the caps on the squared speeds into it and out of it.
fn constrain(piece: &Piece<'_>, [from, length]: [f64; 2], limits: &Limits, bands: &mut Vec<Band>) -> [f64; 2] {
    let (mut slowness, mut load) = ([0.0_f64; 2], 0.0_f64);
    for tool in &limits.tools {
        let (joints, mut position) = (limits.joints.len(), [0.0; MAX_JOINTS]);
        slowness = [(from, slowness[0]), (from + length, slowness[1])].map(|(at, slowness)| {
            piece.at(at, &mut position[..joints]);
            let slopes: [f64; MAX_JOINTS] = std::array::from_fn(|j| if j < joints { piece.slope(j, at) } else { 0.0 });
            tool.velocity(&position[..joints], &slopes).0.length().max(slowness)
        });
    }
    for (joint, [velocity, acceleration, _]) in limits.joints.iter().enumerate() {
        let (bend, first, last) = (piece.bend(joint), piece.slope(joint, from), piece.slope(joint, from + length));
        // Looking a little way in keeps the speed from bulging over its limit between the ends.
        let inward = 0.2 * (last - first);
        slowness[0] = slowness[0].max(first.abs().max((first + inward).abs()) / velocity);
        slowness[1] = slowness[1].max(last.abs().max((last - inward).abs()) / velocity);
        let (first, last) = (first * 0.5 / length, last * 0.5 / length);
        for (entry, exit) in
            [(first - bend, first), (last, last + bend)].into_iter().take(1 + usize::from(piece.blended))
        {
            let band = Band { entry: entry.abs() / acceleration, exit: exit.abs() / acceleration };
            if entry * exit > 0.0 {
                bands.push(band);
            } else {
                // Here a faster entry would force a slower exit, and could stall the forward pass. Cap both alike.
                load = load.max(band.entry + band.exit);
            }
        }
    }
    slowness.map(|slowness| load.max(slowness * slowness).recip())
}

/// The highest squared speed into a cell for which every band admits one same exit, of at most `exit`.
fn highest_entry(bands: &[Band], exit: f64) -> f64 {
    let mut highest = f64::INFINITY;
    for (at, a) in bands.iter().enumerate() {
        highest = highest.min((1.0 + a.exit * exit) / a.entry);
        for b in &bands[..at] {
            let divergence = (a.entry * b.exit - b.entry * a.exit).abs();
            if divergence * highest > a.exit + b.exit {
                highest = (a.exit + b.exit) / divergence;
            }
        }
    }
    highest
}
