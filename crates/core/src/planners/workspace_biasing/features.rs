//! The paper's features of a voxel, each from 0 to 1. The three that depend on the scene alone are here.

use super::detour::FreeVoxels;
use super::grid::Grid;
use crate::space::Validity;

/// The two blurs of occupancy, the visibility, and the elliptical path distance.
pub(super) const FEATURES: usize = 4;

/// How far each blur reaches, which is two of its standard deviations, as a share of the workspace's middle side. So
/// weights mean the same in a finer grid, a flat one or a longer one.
const SUPPORTS: [f32; 2] = [0.1, 0.2];
/// How many places visibility is counted from.
const VIEWPOINTS: usize = 12;
/// This many voxels are tested between two readings of the clock.
const VOXELS_A_LOOK: usize = 256;

pub(super) struct SceneFeatures {
    pub grid: Grid,
    pub free_voxels: FreeVoxels,
    pub features: [Vec<f32>; FEATURES - 1],
}

impl SceneFeatures {
    /// `None` when told to stop.
    pub fn new(grid: Grid, validity: &mut Validity<'_>) -> Option<Self> {
        let occupied = occupancy(&grid, validity)?;
        let mut sides = grid.counts;
        sides.sort_unstable();
        let [near, far] = SUPPORTS.map(|share| rescaled(blur(&grid, &occupied, share * sides[1] as f32)));
        let seen = visibility(&grid, &occupied, || validity.must_stop())?;
        Some(Self { grid, free_voxels: FreeVoxels::new(&grid, &occupied), features: [near, far, rescaled(seen)] })
    }
}

fn rescaled(mut values: Vec<f32>) -> Vec<f32> {
    let most = values.iter().fold(1e-9, |most, value| value.max(most));
    values.iter_mut().for_each(|value| *value /= most);
    values
}

/// A voxel is occupied if an object reaches the ball inside it, so that no wall is too thin to show.
fn occupancy(grid: &Grid, validity: &mut Validity<'_>) -> Option<Vec<bool>> {
    let (mut occupied, mut tested) = (vec![false; grid.len()], 0);
    for occupant in validity.checker.occupants() {
        let [low, high] = occupant.corners().map(|corner| grid.coords_at(corner));
        for coords in Grid::between(low, high) {
            let voxel = &mut occupied[grid.index(coords)];
            *voxel = *voxel || occupant.reaches(grid.centre(coords), 0.501 * grid.side);
            tested += 1;
            if tested % VOXELS_A_LOOK == 0 && validity.must_stop() {
                return None;
            }
        }
    }
    Some(occupied)
}

/// A Gaussian convolution, an axis at a time. All is free beyond the grid.
pub(super) fn blur(grid: &Grid, occupied: &[bool], support: f32) -> Vec<f32> {
    let mut values: Vec<f32> = occupied.iter().map(|&occupied| occupied.into()).collect();
    for (count, stride) in grid.counts.into_iter().zip(grid.strides()) {
        let source = values.clone();
        for offset in 1..=(support.round() as usize).min(count - 1) {
            let (weight, shift) = ((-2.0 * (offset as f32 / support).powi(2)).exp(), offset * stride);
            for (to, from) in values.chunks_exact_mut(count * stride).zip(source.chunks_exact(count * stride)) {
                to[shift..].iter_mut().zip(from).for_each(|(sum, value)| *sum += weight * value);
                to.iter_mut().zip(&from[shift..]).for_each(|(sum, value)| *sum += weight * value);
            }
        }
    }
    values
}

/// How many of some evenly spread free voxels each voxel sees.
pub(super) fn visibility(grid: &Grid, occupied: &[bool], mut must_stop: impl FnMut() -> bool) -> Option<Vec<f32>> {
    // Multiples of these fill a cube evenly.
    const STEPS: [f64; 3] = [0.819_172_513, 0.671_043_607, 0.549_700_478];
    let spread =
        |n: usize| std::array::from_fn(|at| ((0.5 + n as f64 * STEPS[at]).fract() * grid.counts[at] as f64) as usize);
    let viewpoints = (0..10 * VIEWPOINTS).map(spread).filter(|&coords| !occupied[grid.index(coords)]).take(VIEWPOINTS);
    let mut seen = vec![0.0; grid.len()];
    for viewpoint in viewpoints {
        for (coords, seen) in grid.all_coords().zip(&mut seen) {
            if coords[0] == 0 && must_stop() {
                return None;
            }
            *seen += f32::from(is_clear(grid, occupied, coords, viewpoint));
        }
    }
    Some(seen)
}

/// Walks a ray in fixed point, a voxel at a time along its longest axis.
fn is_clear(grid: &Grid, occupied: &[bool], from: [usize; 3], to: [usize; 3]) -> bool {
    const ONE: i32 = 1 << 16;
    let offset: [i32; 3] = std::array::from_fn(|axis| to[axis] as i32 - from[axis] as i32);
    let steps = offset.iter().fold(1, |most, along| along.abs().max(most));
    let (start, step) = (from.map(|at| at as i32 * ONE + ONE / 2), offset.map(|along| along * ONE / steps));
    (0..steps)
        .all(|n| !occupied[grid.index(std::array::from_fn(|axis| ((start[axis] + n * step[axis]) >> 16) as usize))])
}
