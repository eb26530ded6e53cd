//! Samples from the distribution over the workspace.

use std::sync::{Arc, Mutex};

use rand::RngExt;

use super::features::SceneFeatures;
use super::gibbs::{Gibbs, Weights};
use super::grid::Grid;
use super::tip_solver::TipSolver;
use crate::memory::lock;
use crate::planners::Search;
use crate::space::State;

/// The features of a group's latest scene, with that scene's hash.
#[derive(Default)]
struct Latest(Mutex<Option<(u64, Arc<SceneFeatures>)>>);

pub(super) struct Sampler<'v> {
    grid: Grid,
    solver: TipSolver<'v>,
    pub gibbs: Gibbs,
}

impl<'v> Sampler<'v> {
    /// `None` when told to stop.
    pub fn new(search: &mut Search<'_, 'v>, most_voxels: usize, weights: &Weights) -> Option<Self> {
        let solver = TipSolver::new(search.space, search.validity.checker.tip());
        let grid = Grid::new(solver.corners(), most_voxels);
        let scene_features = scene_features(search, grid)?;
        let detours = scene_features
            .free_voxels
            .detours(&grid, [search.start, search.goal].map(|end| grid.coords_at(solver.tip(&end))));
        let [near, far, seen] = &scene_features.features;
        let features = detours.into_iter().enumerate().map(|(at, detour)| [near[at], far[at], seen[at], detour]);
        Some(Self { grid, solver, gibbs: Gibbs::new(features.collect(), weights) })
    }

    /// A voxel, and a state that has the tip there and is otherwise random.
    pub fn draw(&mut self, search: &mut Search<'_, '_>) -> (usize, State) {
        let (voxel, grid) = (self.gibbs.draw(&mut search.random), &self.grid);
        let mut point = grid.centre(grid.coords(voxel));
        for axis in (0..3).filter(|&axis| grid.counts[axis] > 1) {
            point[axis] += grid.side * search.random.random_range(-0.5..0.5);
        }
        (voxel, self.solver.towards(search.space.sample(&mut search.random), point, 0.25 * grid.side))
    }

    /// Shows the likeliest voxels.
    pub fn show(&self, search: &mut Search<'_, '_>) {
        if search.most_graph_edges > 0 {
            let mut voxels: Vec<_> = self.grid.all_coords().zip(&self.gibbs.shares).collect();
            voxels.sort_unstable_by(|a, b| b.1.total_cmp(a.1));
            let cube = |(coords, &share)| {
                (self.grid.centre(coords).to_array().map(|x| x as f32), self.grid.side as f32, share)
            };
            search.data.voxels = voxels.into_iter().take(search.most_graph_edges).map(cube).collect();
        }
    }
}

fn scene_features(search: &mut Search<'_, '_>, grid: Grid) -> Option<Arc<SceneFeatures>> {
    let Some(experience) = search.experience else { return SceneFeatures::new(grid, search.validity).map(Arc::new) };
    let (latest, scene) = (experience.group.model::<Latest>(), experience.scene.hash);
    if let Some((_, known)) = lock(&latest.0).as_ref().filter(|known| known.0 == scene && known.1.grid == grid) {
        return Some(Arc::clone(known));
    }
    let scene_features = Arc::new(SceneFeatures::new(grid, search.validity)?);
    *lock(&latest.0) = Some((scene, Arc::clone(&scene_features)));
    Some(scene_features)
}
