//! Exact neighbours from kiddo's k-d tree.

use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};

use super::index::{Index, Neighbour, Points, squared_distance};

/// kiddo fixes the dimension at compile time, so a few sizes serve all.
pub(super) fn build(points: Points) -> Box<dyn Index> {
    match points.dimensions {
        ..=8 => Box::new(Tree::<8>::new(points)),
        9..=12 => Box::new(Tree::<12>::new(points)),
        13..=20 => Box::new(Tree::<20>::new(points)),
        _ => Box::new(Tree::<64>::new(points)),
    }
}

struct Tree<const K: usize> {
    points: Points,
    tree: ImmutableKdTree<f32, K>,
    /// For each of the tree's axes, the coordinate that it holds and its scale.
    axes: [(usize, f32); K],
}

impl<const K: usize> Tree<K> {
    fn new(points: Points) -> Self {
        let axes = assign_axes(&points);
        let count = points.dimensions;
        let entries: Vec<_> = points.coordinates.chunks(count).map(|point| spread(&axes, point)).collect();
        Self {
            tree: ImmutableKdTree::new_from_slice(&entries).expect("a memory has far fewer than 2^32 points"),
            points,
            axes,
        }
    }
}

/// The tree splits its axes in turn, so the first go to the coordinates that spread most. Spare axes repeat those
/// coordinates, scaled so that distances stay as they are.
fn assign_axes<const K: usize>(points: &Points) -> [(usize, f32); K] {
    let sample = || points.coordinates.chunks(points.dimensions).step_by(points.len().div_ceil(1000));
    let spread_of = |axis: usize| {
        let mean = sample().map(|point| point[axis]).sum::<f32>() / sample().count() as f32;
        sample().map(|point| (point[axis] - mean).abs()).sum::<f32>()
    };
    let (spreads, mut uses) = ((0..points.dimensions).map(spread_of).collect::<Vec<_>>(), vec![0; points.dimensions]);
    let order: [usize; K] = std::array::from_fn(|axis| {
        let no_spare = uses.iter().filter(|&&uses| uses == 0).count() == K - axis;
        let left = |coordinate: &usize| spreads[*coordinate] * 0.5_f32.powi(uses[*coordinate]);
        let open = (0..uses.len()).filter(|&coordinate| !no_spare || uses[coordinate] == 0);
        let widest = open.max_by(|a, b| left(a).total_cmp(&left(b))).unwrap_or(0);
        uses[widest] += 1;
        widest
    });
    order.map(|coordinate| (coordinate, (uses[coordinate] as f32).sqrt().recip()))
}

fn spread<const K: usize>(axes: &[(usize, f32); K], point: &[f32]) -> [f32; K] {
    axes.map(|(coordinate, scale)| point[coordinate] * scale)
}

impl<const K: usize> Index for Tree<K> {
    fn near_point(&self, point: &[f32], k: usize, max_distance: f32) -> Vec<Neighbour> {
        let (point, k) = (spread(&self.axes, point), NonZero::new(k).unwrap_or(NonZero::<usize>::MIN));
        let found =
            self.tree.query(&point).nearest_n::<SquaredEuclidean<f32>>(k).within(max_distance * max_distance).execute();
        found.into_iter().map(|found| (found.distance, found.item)).collect()
    }

    /// A point within `r` of the segment is within `√(r² + (step / 2)²)` of one of several anchors along it.
    fn near_segment(&self, from: &[f32], to: &[f32], k: usize, max_distance: f32) -> Vec<Neighbour> {
        let anchor = |share: f32| from.iter().zip(to).map(|(from, to)| from + (to - from) * share).collect::<Vec<_>>();
        let middle = self.near_point(&anchor(0.5), k, max_distance);
        let mut best = self.points.rank(middle.iter().map(|found| found.1), from, to, k, max_distance);
        let radius = |best: &[Neighbour]| best.get(k - 1).map_or(max_distance, |last| last.0.sqrt());
        let length = squared_distance(from, to).sqrt();
        let steps = (length / radius(&best).max(1e-6)).ceil().clamp(1.0, 64.0);
        for step in 0..=steps as u32 {
            let square = 1.0001 * (radius(&best).powi(2) + (length / steps / 2.0).powi(2));
            let anchor = spread(&self.axes, &anchor(step as f32 / steps));
            let found = self.tree.query(&anchor).within::<SquaredEuclidean<f32>>(square).unsorted().execute();
            let candidates = best.iter().map(|known| known.1).chain(found.iter().map(|found| found.item));
            best = self.points.rank(candidates, from, to, k, max_distance);
        }
        best
    }
}
