//! Nearest neighbours of a point and of a segment, among points that do not change.

use std::sync::Arc;

/// A squared distance and the index of a point.
pub(crate) type Neighbour = (f32, u32);

pub(crate) trait Index: Send + Sync {
    /// Up to `k` points within `max_distance`, the nearest first.
    fn near_point(&self, point: &[f32], k: usize, max_distance: f32) -> Vec<Neighbour>;

    fn near_segment(&self, from: &[f32], to: &[f32], k: usize, max_distance: f32) -> Vec<Neighbour>;
}

/// At least one point, in a Euclidean space.
#[derive(Clone)]
pub(crate) struct Points {
    pub dimensions: usize,
    pub coordinates: Arc<[f32]>,
}

impl Points {
    pub fn len(&self) -> usize {
        self.coordinates.len() / self.dimensions
    }

    pub fn get(&self, index: u32) -> &[f32] {
        &self.coordinates[index as usize * self.dimensions..][..self.dimensions]
    }

    /// Of some candidates, which may repeat, the `k` that are nearest to a segment and within `max_distance` of it.
    pub fn rank(
        &self,
        candidates: impl Iterator<Item = u32>,
        from: &[f32],
        to: &[f32],
        k: usize,
        max_distance: f32,
    ) -> Vec<Neighbour> {
        let along: Vec<f32> = to.iter().zip(from).map(|(to, from)| to - from).collect();
        let length = dot(&along, &along);
        let measure = |index: u32| {
            let offsets = self.get(index).iter().zip(from).map(|(x, from)| x - from).zip(&along);
            let (square, ahead) =
                offsets.fold((0.0, 0.0), |(square, ahead), (x, along)| (square + x * x, ahead + x * along));
            let share = (ahead / length.max(1e-30)).clamp(0.0, 1.0);
            ((square - 2.0 * share * ahead + share * share * length).max(0.0), index)
        };
        let mut found: Vec<Neighbour> = Vec::with_capacity(k + 1);
        for neighbour in candidates.map(measure).filter(|neighbour| neighbour.0 <= max_distance * max_distance) {
            let at = found.partition_point(|other| *other < neighbour);
            if at < k && found.get(at) != Some(&neighbour) {
                found.insert(at, neighbour);
                found.truncate(k);
            }
        }
        found
    }
}

pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    // Four running sums, so that the compiler may use vectors.
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<4>(), b.as_chunks::<4>(), [0.0; 4]);
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|i| sums[i] += a[i] * b[i]);
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

pub(super) fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
