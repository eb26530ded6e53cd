//! The cells, the faces between them, and the points on those.
//!
//! Face `cell * joints + axis` is the cell's upper one along that axis. Point `face * per_face + i` is on it.

use super::{Design, MOST_JOINTS};
use crate::space::{Space, State};

/// Where a point is on its face, in steps along each other axis.
pub(super) type Place = [u8; MOST_JOINTS - 1];

pub(super) struct Grid {
    /// The lowest and the highest corner.
    pub bounds: [State; 2],
    /// For each joint, how many cells lie along it, and whether the last meets the first.
    axes: Vec<(usize, bool)>,
    /// How many points lie along one side of a face.
    side: usize,
    pub per_face: usize,
}

/// What a cell's roadmap and its fit depend on.
#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub design: Design,
    pub grid: &'a Grid,
    pub seed: u64,
}

impl Grid {
    pub fn new(space: &Space, bounds: [State; 2], design: Design) -> Self {
        let root = |count: f64, power: usize| (count.powf(1.0 / power.max(1) as f64) + 1e-6) as usize;
        let axis = |joint: usize| match root(design.cells, space.dimensions) {
            // With fewer, the short way between two states of a cell could lead outside it.
            count if space.periods[joint] != 0.0 => (count.max(3), true),
            count => (if bounds[0][joint] < bounds[1][joint] { count } else { 1 }, false),
        };
        let (axes, side) = ((0..space.dimensions).map(axis).collect(), root(design.points, space.dimensions - 1));
        Self { bounds, axes, side, per_face: side.pow(space.dimensions as u32 - 1) }
    }

    pub fn cells(&self) -> usize {
        self.stride(self.axes.len())
    }

    /// One more than the number of any point.
    pub fn points(&self) -> usize {
        self.cells() * self.axes.len() * self.per_face
    }

    fn stride(&self, axis: usize) -> usize {
        self.axes[..axis].iter().map(|axis| axis.0).product()
    }

    fn position(&self, cell: usize, axis: usize) -> usize {
        cell / self.stride(axis) % self.axes[axis].0
    }

    fn neighbour(&self, cell: usize, axis: usize, step: isize) -> Option<usize> {
        let ((count, wraps), here) = (self.axes[axis], self.position(cell, axis));
        let there = (here + count).wrapping_add_signed(step) % count;
        (wraps || here.checked_add_signed(step) == Some(there))
            .then(|| cell - here * self.stride(axis) + there * self.stride(axis))
    }

    /// The state at a share of a cell along each axis.
    pub fn within(&self, cell: usize, mut share: impl FnMut(usize) -> f32) -> State {
        let [low, high] = &self.bounds;
        State::new(self.axes.iter().enumerate().map(|(axis, &(count, _))| {
            let along = (self.position(cell, axis) as f32 + share(axis)) / count as f32;
            (low[axis] + (high[axis] - low[axis]) * along).min(high[axis])
        }))
    }

    pub fn corners(&self, cell: usize) -> [State; 2] {
        [0.0, 1.0].map(|share| self.within(cell, |_| share))
    }

    /// The cell that holds a wrapped state, or is nearest to it.
    pub fn cell_of(&self, state: &State) -> usize {
        let [low, high] = &self.bounds;
        let offset = |(axis, &(count, _)): (usize, &(usize, bool))| {
            let along = (state[axis] - low[axis]) / (high[axis] - low[axis]);
            ((along * count as f32) as usize).min(count - 1) * self.stride(axis)
        };
        self.axes.iter().enumerate().map(offset).sum()
    }

    /// The faces that a cell shares with others.
    pub fn faces(&self, cell: usize) -> Vec<usize> {
        let joints = self.axes.len();
        let along = |axis: usize| {
            let owners = [self.neighbour(cell, axis, -1), self.neighbour(cell, axis, 1).map(|_| cell)];
            owners.into_iter().flatten().map(move |owner| owner * joints + axis)
        };
        (0..joints).flat_map(along).collect()
    }

    /// The points of those faces, in order.
    pub fn boundary(&self, cell: usize) -> Vec<usize> {
        self.faces(cell).into_iter().flat_map(|face| face * self.per_face..(face + 1) * self.per_face).collect()
    }

    /// A point's face, as its cell and its axis.
    fn face_of(&self, point: usize) -> (usize, usize) {
        (point / self.per_face / self.axes.len(), point / self.per_face % self.axes.len())
    }

    /// The cell that one enters at a point of another.
    pub fn beyond(&self, point: usize, cell: usize) -> usize {
        let (below, axis) = self.face_of(point);
        if below == cell { self.neighbour(cell, axis, 1).unwrap_or(cell) } else { below }
    }

    pub fn place(&self, point: usize) -> Place {
        std::array::from_fn(|other| (point % self.per_face / self.side.pow(other as u32) % self.side) as u8)
    }

    pub fn state(&self, point: usize) -> State {
        let ((cell, across), place) = (self.face_of(point), self.place(point));
        self.within(cell, |axis| match axis == across {
            true => 1.0,
            false => (f32::from(place[axis - usize::from(axis > across)]) + 0.5) / self.side as f32,
        })
    }
}
