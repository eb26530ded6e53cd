//! The paper's locality-sensitive hashing, for points (Eq. 1) and for lines (Eqs. 7 to 9, Remark 2).

use rand::{RngExt, SeedableRng};

use super::index::{Index, Neighbour, Points, dot, squared_distance};
use crate::space::Random;

const POINT_TABLES: usize = 16;
/// For each origin.
const LINE_TABLES: usize = 12;
/// A point is hashed for lines around this many of the origins, the nearest ones.
const ORIGINS_A_POINT: usize = 2;
const POINTS_AN_ORIGIN: usize = 2000;
/// Hashes are joined until a bucket holds about this many points.
const BUCKET: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hash {
    Sign,
    Stable,
}

pub(super) struct Lsh {
    points: Points,
    for_points: Tables,
    origins: Vec<Origin>,
}

/// Lines are hashed in the coordinates of an origin that they pass near, where the hash is sharpest.
struct Origin {
    at: Vec<f32>,
    /// Brings its points within the unit ball.
    scale: f32,
    tables: Tables,
}

/// A direction and an offset.
type Projection = (Vec<f32>, f32);
/// A key and a point.
type Entry = (u32, u32);

struct Tables {
    hash: Hash,
    mean: Vec<f32>,
    /// How far the vectors are from their mean.
    spread: f32,
    /// For each table, its hashes, and its points sorted by key.
    tables: Vec<(Vec<Projection>, Vec<Entry>)>,
}

impl Tables {
    fn new(hash: Hash, count: usize, ids: &[u32], mut vectors: Vec<Vec<f32>>, random: &mut Random) -> Self {
        // What all vectors share would put them in one bucket. Taking it out changes no ranking.
        let dimensions = vectors.first().map_or(0, Vec::len);
        let mean_of =
            |axis: usize| vectors.iter().map(|vector| f64::from(vector[axis])).sum::<f64>() / ids.len() as f64;
        let mean: Vec<_> = (0..dimensions).map(|axis| mean_of(axis) as f32).collect();
        vectors.iter_mut().flat_map(|vector| vector.iter_mut().zip(&mean)).for_each(|(x, mean)| *x -= mean);
        let spread = (vectors.iter().map(|v| dot(v, v)).sum::<f32>() / vectors.len() as f32).sqrt().max(1e-6);
        // A p-stable hash whose slots are as wide as the data tells about a bit, as a sign does.
        let width = 2.0 * spread;
        let hashes = (ids.len() / BUCKET).max(2).ilog2();
        let table = |_| {
            let mut normal = || {
                (-2.0 * (1.0 - random.random::<f32>()).ln()).sqrt()
                    * (std::f32::consts::TAU * random.random::<f32>()).cos()
            };
            let directions: Vec<Vec<f32>> =
                (0..hashes).map(|_| (0..dimensions).map(|_| normal() / width).collect()).collect();
            let projections: Vec<_> = directions.into_iter().map(|direction| (direction, random.random())).collect();
            let mut entries: Vec<_> =
                vectors.iter().zip(ids).map(|(vector, &id)| (key(hash, &projections, vector), id)).collect();
            entries.sort_unstable();
            (projections, entries)
        };
        Self { hash, tables: (0..count).map(table).collect(), mean, spread }
    }

    fn candidates(&self, vector: Vec<f32>) -> impl Iterator<Item = u32> {
        self.tables.iter().flat_map(move |(projections, entries)| {
            let key = key(self.hash, projections, &vector);
            entries[entries.partition_point(|entry| entry.0 < key)..]
                .iter()
                .take_while(move |entry| entry.0 == key)
                .map(|entry| entry.1)
        })
    }
}

fn key(hash: Hash, projections: &[Projection], vector: &[f32]) -> u32 {
    projections.iter().fold(0_u32, |key, (direction, offset)| {
        let height = dot(direction, vector);
        let slot = if hash == Hash::Sign { i32::from(height > 0.0) } else { (height + offset).floor() as i32 };
        key.wrapping_mul(0x9E37_79B1).wrapping_add(slot as u32)
    })
}

impl Lsh {
    pub fn new(points: Points, hash: Hash) -> Self {
        let (mut random, all) = (Random::seed_from_u64(0), (0..points.len() as u32).collect::<Vec<_>>());
        let vectors = all.iter().map(|&id| points.get(id).to_vec()).collect();
        let for_points = Tables::new(hash, POINT_TABLES, &all, vectors, &mut random);

        let places: Vec<_> = (0..all.len().div_ceil(POINTS_AN_ORIGIN))
            .map(|_| points.get(random.random_range(0..all.len() as u32)))
            .collect();
        let mut members = vec![Vec::new(); places.len()];
        for &id in &all {
            nearest_origins(places.iter().copied(), points.get(id)).for_each(|origin| members[origin].push(id));
        }
        let origin = |(at, ids): (&&[f32], &Vec<u32>)| {
            let scale = ids.iter().map(|&id| squared_distance(points.get(id), at)).fold(1e-12, f32::max).sqrt().recip();
            let embedded: Vec<_> = ids.iter().map(|&id| embed_point(&relative(points.get(id), at, scale))).collect();
            Origin { at: at.to_vec(), scale, tables: Tables::new(hash, LINE_TABLES, ids, embedded, &mut random) }
        };
        let origins = places.iter().zip(&members).map(origin).collect();
        Self { points, for_points, origins }
    }
}

fn nearest_origins<'a>(origins: impl Iterator<Item = &'a [f32]>, point: &[f32]) -> impl Iterator<Item = usize> {
    let mut nearest = [(f32::INFINITY, 0); ORIGINS_A_POINT];
    for (index, origin) in origins.enumerate() {
        let distance = squared_distance(origin, point);
        if let Some(at) = nearest.iter().position(|other| distance < other.0) {
            nearest[at..].rotate_right(1);
            nearest[at] = (distance, index);
        }
    }
    nearest.into_iter().filter(|found| found.0.is_finite()).map(|found| found.1)
}

fn relative(point: &[f32], origin: &[f32], scale: f32) -> Vec<f32> {
    point.iter().zip(origin).map(|(x, origin)| (x - origin) * scale).collect()
}

/// The upper triangle of a symmetric matrix, scaled so that dot products are half of the whole matrices' (Eq. 8).
fn upper_triangle(size: usize, entry: impl Fn(usize, usize) -> f32) -> Vec<f32> {
    let entries = (0..size).flat_map(|row| (row..size).map(move |column| (row, column)));
    entries
        .map(|(row, column)| entry(row, column) * if row == column { std::f32::consts::FRAC_1_SQRT_2 } else { 1.0 })
        .collect()
}

/// For a point in the unit ball. The last coordinate gives every embedding the same length.
pub(super) fn embed_point(point: &[f32]) -> Vec<f32> {
    let lifted = [point, &[1.0, (1.0 - dot(point, point)).max(0.0).sqrt()]].concat();
    upper_triangle(lifted.len(), |row, column| lifted[row] * lifted[column])
}

/// Its dot product with a point's embedding is minus half their squared distance, so the nearest point is the most
/// alike.
pub(super) fn embed_line(from: &[f32], to: &[f32]) -> Vec<f32> {
    let along = relative(to, from, squared_distance(from, to).max(1e-30).sqrt().recip());
    let ahead = dot(from, &along);
    let foot: Vec<_> = from.iter().zip(&along).map(|(from, along)| from - ahead * along).collect();
    let size = from.len();
    upper_triangle(size + 2, |row, column| match column {
        _ if column < size => along[row] * along[column] - f32::from(row == column),
        _ if column > size => 0.0,
        _ => foot.get(row).copied().unwrap_or_else(|| -dot(&foot, &foot)),
    })
}

impl Index for Lsh {
    fn near_point(&self, point: &[f32], k: usize, max_distance: f32) -> Vec<Neighbour> {
        self.points.rank(
            self.for_points.candidates(relative(point, &self.for_points.mean, 1.0)),
            point,
            point,
            k,
            max_distance,
        )
    }

    fn near_segment(&self, from: &[f32], to: &[f32], k: usize, max_distance: f32) -> Vec<Neighbour> {
        let middle: Vec<_> = from.iter().zip(to).map(|(from, to)| from.midpoint(*to)).collect();
        let passed = |point| nearest_origins(self.origins.iter().map(|origin| &origin.at[..]), point);
        let mut origins: Vec<_> = [from, &middle, to].into_iter().flat_map(passed).collect();
        origins.sort_unstable();
        origins.dedup();
        let candidates =
            origins.into_iter().map(|index| &self.origins[index]).flat_map(|Origin { at, scale, tables }| {
                let line = embed_line(&relative(from, at, *scale), &relative(to, at, *scale));
                let onto_data = tables.spread / dot(&line, &line).sqrt().max(1e-12);
                tables.candidates(line.iter().map(|x| x * onto_data).collect())
            });
        self.points.rank(candidates, from, to, k, max_distance)
    }
}
