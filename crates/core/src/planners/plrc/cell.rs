//! What is kept of one cell: for each pair of its faces, whether their points are connected within it, and at what
//! cost.

use super::grid::{Grid, Layout, Place};
use super::local::Local;
use super::partition::{Fit, Input, Partition, Sample};
use crate::space::Validity;

/// A classifier keeps a number that corrects this share of its pairs.
const CLASSIFIER_PRICE: f32 = 1e-3;
/// A wrong "connected" is found out by the refinement, but a wrong "apart" never is, so it counts this much more.
const CLOSED_WAY: f32 = 30.0;

/// For each pair of faces, a classifier and a regression of what a crossing costs beyond its ends' distance.
pub(super) struct Cell(pub Vec<Partition>);

/// How many partitions a cell with so many faces has.
pub(super) fn partitions(faces: usize) -> usize {
    faces * (faces + 1)
}

/// The pair of faces and the input for two slots of a cell's boundary, the earlier first.
fn locate(grid: &Grid, joints: usize, [first, second]: [(usize, Place); 2]) -> (usize, Input) {
    let (mut input, faces) = (Input::default(), [first.0, second.0].map(|slot| slot / grid.per_face));
    let places = first.1[..joints - 1].iter().chain(&second.1[..joints - 1]);
    input.iter_mut().zip(places).for_each(|(x, place)| *x = *place);
    (partitions(faces[1]) / 2 + faces[0], input)
}

impl Cell {
    /// `None` when told to stop.
    pub fn new(validity: &mut Validity<'_>, layout: Layout<'_>, cell: usize) -> Option<Self> {
        let (space, [low, high]) = (validity.space, layout.grid.corners(cell));
        let size = space.metric.map_or((high - low).norm(), |metric| metric.least_distance(high - low));
        let (mut fitted, inputs) = (Vec::new(), 2 * (space.dimensions - 1));
        for mut detours in detours(validity, layout, cell)? {
            let must_stop = &mut || validity.must_stop();
            let mut connections: Vec<_> = detours.iter().map(|&(input, x)| (input, f32::from(x.is_finite()))).collect();
            let loss = |said: f32, truth: f32| f32::from((said >= 0.5) != (truth >= 0.5)) * CLOSED_WAY.powf(truth);
            let price = CLASSIFIER_PRICE * connections.len() as f32;
            fitted.push(Fit { inputs, loss, price, must_stop }.of(&mut connections)?);
            detours.retain(|sample| sample.1.is_finite());
            let loss = |said: f32, truth: f32| (said.max(0.0) - truth).powi(2);
            let price = (layout.design.tolerance as f32 * size).powi(2) * detours.len() as f32;
            fitted.push(Fit { inputs, loss, price, must_stop }.of(&mut detours)?);
        }
        Some(Self(fitted))
    }

    /// What a crossing between two free slots costs beyond their distance, if they seem to be connected.
    pub fn detour(&self, grid: &Grid, joints: usize, [a, b]: [(usize, Place); 2]) -> Option<f32> {
        let (pair, input) = locate(grid, joints, [a.min(b), a.max(b)]);
        let input = &input[..2 * (joints - 1)];
        (self.0[2 * pair].at(input) >= 0.5).then(|| self.0[2 * pair + 1].at(input).max(0.0))
    }
}

/// For each pair of faces, the detour between each two of their free points: infinite if there is no way.
fn detours(validity: &mut Validity<'_>, layout: Layout<'_>, cell: usize) -> Option<Vec<Vec<Sample>>> {
    let (space, grid, local) = (validity.space, layout.grid, Local::new(validity, layout, cell));
    let with_vertex = |(slot, point): (usize, usize)| Some(((slot, grid.place(point)), *local.vertices.get(&point)?));
    let free: Vec<_> = grid.boundary(cell).into_iter().enumerate().filter_map(with_vertex).collect();
    let mut samples = vec![Vec::new(); partitions(grid.faces(cell).len()) / 2];
    for (done, &(first, source)) in free.iter().enumerate() {
        let ways = local.ways(validity, source)?;
        for &(second, target) in &free[done + 1..] {
            let (from, to) = (&local.states[source], &local.states[target]);
            if validity.must_stop() {
                return None;
            }
            let detour = if validity.check_motion(from, to) { 0.0 } else { ways[target].0 - space.distance(from, to) };
            let (pair, input) = locate(grid, space.dimensions, [first, second]);
            samples[pair].push((input, detour.max(0.0)));
        }
    }
    // A roadmap that was cut short has too few points.
    (!validity.must_stop()).then_some(samples)
}
