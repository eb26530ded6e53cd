//! The elliptical path distance: how much longer the shortest way through the voxels gets if it must pass one.

use super::grid::Grid;

/// The cost of a step along one, two and three axes: 1, √2 and √3 in whole numbers, so that buckets sort them.
pub(super) const COSTS: [u32; 3] = [7, 10, 12];
const BUCKETS: usize = 16;
const UNREACHED: u32 = u32::MAX;

/// The free voxels, with a blocked layer around them so that no step needs its bounds checked.
pub(super) struct FreeVoxels {
    /// Each voxel's place.
    places: Vec<u32>,
    /// What a search starts from. A blocked place has 0, which no way can better.
    fresh: Vec<u32>,
    steps: Vec<(isize, u32)>,
}

impl FreeVoxels {
    pub fn new(grid: &Grid, occupied: &[bool]) -> Self {
        let [wide, deep, high] = grid.counts.map(|count| count + 2);
        let place = |[x, y, z]: [usize; 3]| x + wide * (y + deep * z);
        let places: Vec<_> = grid.all_coords().map(|coords| place(coords.map(|at| at + 1)) as u32).collect();
        let mut fresh = vec![0; wide * deep * high];
        places.iter().zip(occupied).filter(|voxel| !voxel.1).for_each(|(&place, _)| fresh[place as usize] = UNREACHED);
        let step = |to: [usize; 3]| {
            let moved = || (0..3).filter(|&axis| to[axis] != 1);
            let cost = COSTS[moved().count().checked_sub(1)?];
            moved().all(|axis| grid.counts[axis] > 1).then(|| (place(to) as isize - place([1; 3]) as isize, cost))
        };
        Self { places, fresh, steps: Grid::between([0; 3], [2; 3]).filter_map(step).collect() }
    }

    /// Dijkstra's search with Dial's buckets: each voxel's cost from one, if it is reached.
    pub fn costs(&self, source: usize) -> impl Iterator<Item = Option<u32>> {
        let (mut costs, mut buckets) = (self.fresh.clone(), [const { Vec::new() }; BUCKETS]);
        // Costs count from 1, since 0 is for blocked places.
        costs[self.places[source] as usize] = 1;
        buckets[1].push(self.places[source] as usize);
        let mut cost = 1;
        while buckets.iter().any(|bucket| !bucket.is_empty()) {
            while let Some(place) = buckets[cost as usize % BUCKETS].pop() {
                for &(offset, length) in if costs[place] == cost { &self.steps[..] } else { &[] } {
                    let (next, further) = (place.wrapping_add_signed(offset), cost + length);
                    if further < costs[next] {
                        costs[next] = further;
                        buckets[further as usize % BUCKETS].push(next);
                    }
                }
            }
            cost += 1;
        }
        self.places.iter().map(move |&place| Some(costs[place as usize]).filter(|&c| c != UNREACHED)?.checked_sub(1))
    }

    /// Eq. 1 as a share of its greatest value, and 1 where no way passes. A tip is often close to an object, so each
    /// end moves to its nearest free voxel. Where the voxels show no way between them, objects are ignored.
    pub fn detours(&self, grid: &Grid, ends: [[usize; 3]; 2]) -> Vec<f32> {
        let is_free = |coords: &[usize; 3]| self.fresh[self.places[grid.index(*coords)] as usize] != 0;
        let [start, goal] = ends.map(|end| {
            let square =
                |coords: &[usize; 3]| (0..3).map(|axis| coords[axis].abs_diff(end[axis]).pow(2)).sum::<usize>();
            let nearest = || grid.all_coords().filter(is_free).min_by_key(square);
            grid.index(Some(end).filter(is_free).or_else(nearest).unwrap_or(end))
        });
        let sums: Vec<_> = self.costs(start).zip(self.costs(goal)).map(|(from, to)| Some(from? + to?)).collect();
        let Some(shortest) = sums[goal] else {
            return Self::new(grid, &vec![false; grid.len()]).detours(grid, ends);
        };
        let longest = sums.iter().flatten().fold(shortest + 1, |most, &sum| sum.max(most));
        sums.iter()
            .map(|sum| sum.unwrap_or(longest).saturating_sub(shortest) as f32 / (longest - shortest) as f32)
            .collect()
    }
}
