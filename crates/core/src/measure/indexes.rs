//! The recall and speed of the nearest-neighbour indexes, on uniform points in seven dimensions.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};

use crate::learning::IndexKind;
use crate::learning::index::Points;
use crate::space::Random;

const DIMENSIONS: usize = 7;
const QUERIES: u32 = 100;
const K: usize = 10;
/// A segment's extent in each coordinate of the unit cube, at most.
const SEGMENT: f32 = 0.3;

/// One index at one size.
pub struct IndexScore {
    /// Its name.
    pub index: String,
    /// How long it took to build.
    pub build: Duration,
    /// For points and for segments: the share of the ten nearest that it finds, and the time of a query.
    pub queries: [(f64, Duration); 2],
}

/// Scores each index against brute force.
pub fn score_indexes(count: usize) -> Vec<IndexScore> {
    let mut random = Random::seed_from_u64(0);
    let points =
        Points { dimensions: DIMENSIONS, coordinates: (0..count * DIMENSIONS).map(|_| random.random()).collect() };
    let [of_points, of_segments] = [0.0, SEGMENT].map(|extent| {
        let query = |_| {
            let from: [f32; DIMENSIONS] = random.random();
            let to = from.map(|x| (x + extent * random.random_range(-1.0..1.0)).clamp(0.0, 1.0));
            (from, to, points.rank(0..count as u32, &from, &to, K, 10.0))
        };
        (0..QUERIES).map(query).collect::<Vec<_>>()
    });
    let score = |kind: IndexKind| {
        let began = Instant::now();
        let index = kind.build(points.clone());
        let build = began.elapsed();
        let queries = [&of_points, &of_segments].map(|queries| {
            let (began, mut right) = (Instant::now(), 0);
            for (from, to, truth) in queries {
                let found =
                    if from == to { index.near_point(from, K, 10.0) } else { index.near_segment(from, to, K, 10.0) };
                right += found.iter().filter(|found| truth.iter().any(|truth| truth.1 == found.1)).count();
            }
            (right as f64 / (K * queries.len()) as f64, began.elapsed() / QUERIES)
        });
        IndexScore { index: format!("{kind:?}"), build, queries }
    };
    [IndexKind::Exact, IndexKind::SignHash, IndexKind::StableHash].map(score).into()
}
