//! From instances to tables.
//!
//! A state is free if each link is, so its probability of being free is taken as the product of one number from each
//! table. An instance that collides does not say which link did. Expectation-maximization shares out that blame.

use super::grid::{Grid, MOST_VOXELS};
use crate::collision::simd::{MAX_LANES, Row, with_lanes};
use crate::collision::{Bounds, LinkPoint, LinkPoints, Poses};

/// A table's entry is this many times minus the logarithm of the probability of being free, up to `MOST_COST`.
pub(super) const COST_SCALE: f32 = 32.0;
pub(super) const MOST_COST: u8 = 127;
/// An entry with too few instances near it.
pub(super) const UNKNOWN: u8 = 128;

/// How many instances a grid's box is taken from.
const BOXED: usize = 4000;
/// Rounds of sharing out the blame, before the tables that take little of it are dropped and after.
const ROUNDS: usize = 3;
/// The tables that are kept have this share of the blame. Neighbouring links then take over the rest.
const KEPT_BLAME: f32 = 0.65;
/// What a collision counts for beside a free instance. A free edge leaves many instances, and a blocked one only one.
const HIT_WEIGHT: f32 = 4.0;
/// What an instance counts for in the next voxel.
const BLUR: f32 = 0.3;
/// The same for a second, wider kernel, and that kernel's weight.
const WIDE_BLUR: f32 = 0.7;
const WIDE_WEIGHT: f32 = 0.003;
/// A voxel whose instances weigh less than this is not enough information.
const ENOUGH: f32 = 0.1;
/// The free weight that each voxel is taken to have while blame is shared, so that a lone instance does not settle it.
const PRIOR: f32 = 0.3;

pub(super) struct Table {
    pub point: LinkPoint,
    pub grid: Grid,
    pub entries: Box<[u8; MOST_VOXELS]>,
}

/// A table while it is fitted.
struct Counts {
    point: LinkPoint,
    grid: Grid,
    /// For each voxel, the weight of the instances in and around it.
    all: Vec<f32>,
    /// The same for those that are blamed on this link.
    blamed: Vec<f32>,
    /// The voxel of each instance that collides.
    hits: Vec<u16>,
    blame: f32,
}

impl Counts {
    fn probability(&self, voxel: u16) -> f32 {
        let voxel = usize::from(voxel);
        (self.blamed[voxel] / (self.all[voxel] + PRIOR)).min(0.999)
    }

    fn finish(mut self) -> Table {
        // Where instances are sparse, farther ones decide.
        for counts in [&mut self.all, &mut self.blamed] {
            let mut wide = counts.clone();
            (0..2).for_each(|_| self.grid.blur(&mut wide, WIDE_BLUR));
            counts.iter_mut().zip(wide).for_each(|(count, wide)| *count += WIDE_WEIGHT * wide);
        }
        let mut entries = Box::new([UNKNOWN; MOST_VOXELS]);
        for ((entry, &all), blamed) in entries.iter_mut().zip(&self.all).zip(&self.blamed) {
            if all >= ENOUGH {
                *entry = ((-COST_SCALE * (1.0 - blamed / all).max(1e-3).ln()).round() as u8).min(MOST_COST);
            }
        }
        Table { point: self.point, grid: self.grid, entries }
    }
}

/// Puts a state in each lane.
pub(super) fn load<'s>(poses: &mut Poses, states: impl Iterator<Item = &'s [f32]>) {
    for (lane, state) in states.enumerate() {
        poses.states().iter_mut().zip(state).for_each(|(row, &position)| row.0[lane % MAX_LANES] = position);
    }
}

/// There must be an instance.
pub(super) fn fit(links: &LinkPoints, instances: &[(&[f32], bool)]) -> Vec<Table> {
    let mut tables = count(links, instances);
    (0..ROUNDS).for_each(|_| share_blame(&mut tables));
    tables.sort_by(|a, b| b.blame.total_cmp(&a.blame));
    // Each table slows every prediction.
    let (total, mut kept) = (tables.iter().map(|table| table.blame).sum::<f32>(), 0.0);
    let is_wanted = |table: &&Counts| {
        kept += table.blame;
        kept - table.blame <= KEPT_BLAME * total
    };
    tables.truncate(tables.iter().take_while(is_wanted).count());
    (0..ROUNDS).for_each(|_| share_blame(&mut tables));
    tables.into_iter().map(Counts::finish).collect()
}

/// Counts the instances in each point's voxels, with each collision blamed on all points alike.
fn count(links: &LinkPoints, instances: &[(&[f32], bool)]) -> Vec<Counts> {
    let (mut poses, lanes, mut boxes) = (links.poses(), links.width.lanes(), vec![Bounds::EMPTY; links.points.len()]);
    for pass in instances.chunks(lanes).step_by(instances.len().div_ceil(BOXED)) {
        load(&mut poses, pass.iter().map(|instance| instance.0));
        with_lanes!(links.width, |simd, V| {
            links.forward::<V>(simd, &mut poses);
            for (bounds, point) in boxes.iter_mut().zip(&links.points) {
                let mut rows = [Row::default(); 3];
                poses.locate::<V>(simd, point).store(&mut rows);
                *bounds = bounds.join(&Bounds::around((0..pass.len()).map(|lane| rows.map(|row| row.0[lane]))));
            }
        });
    }
    let empty = |(&point, bounds): (&LinkPoint, &Bounds)| {
        let grid = Grid::new(bounds);
        Counts { point, grid, all: vec![0.0; grid.len()], blamed: vec![0.0; grid.len()], hits: Vec::new(), blame: 0.0 }
    };
    let mut tables: Vec<_> = links.points.iter().zip(&boxes).map(empty).collect();
    for pass in instances.chunks(lanes) {
        load(&mut poses, pass.iter().map(|instance| instance.0));
        with_lanes!(links.width, |simd, V| {
            links.forward::<V>(simd, &mut poses);
            for table in &mut tables {
                for (voxel, &(_, collides)) in
                    table.grid.voxels(poses.locate::<V>(simd, &table.point)).into_iter().zip(pass)
                {
                    // A stored state may hold any numbers.
                    let voxel = voxel.min((table.all.len() - 1) as u16);
                    table.all[usize::from(voxel)] += if collides { HIT_WEIGHT } else { 1.0 };
                    if collides {
                        table.blamed[usize::from(voxel)] += HIT_WEIGHT / links.points.len() as f32;
                        table.hits.push(voxel);
                    }
                }
            }
        });
    }
    for Counts { grid, all, blamed, .. } in &mut tables {
        grid.blur(all, BLUR);
        grid.blur(blamed, BLUR);
    }
    tables
}

/// One round: each collision is blamed on each link by how likely that is to have collided there.
fn share_blame(tables: &mut [Counts]) {
    let risks: Vec<Vec<f32>> =
        tables.iter().map(|table| table.hits.iter().map(|&voxel| table.probability(voxel)).collect()).collect();
    let mut free = vec![1.0; risks.first().map_or(0, Vec::len)];
    risks.iter().for_each(|risks| free.iter_mut().zip(risks).for_each(|(free, risk)| *free *= 1.0 - risk));
    for (table, risks) in tables.iter_mut().zip(&risks) {
        table.blamed.fill(0.0);
        table.blame = 0.0;
        for ((&voxel, risk), free) in table.hits.iter().zip(risks).zip(&free) {
            let blame = HIT_WEIGHT * risk / (1.0 - free).max(1e-6);
            table.blamed[usize::from(voxel)] += blame;
            table.blame += blame;
        }
        table.grid.blur(&mut table.blamed, BLUR);
    }
}
