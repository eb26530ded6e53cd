use rand::{RngExt, SeedableRng};

use super::IndexKind;
use super::index::{Points, dot};
use super::labelling::{EdgeGuess, Vote, fit_lambda, label, point_probability, segment_probability};
use super::lsh::{embed_line, embed_point};
use crate::space::Random;

/// The squared distances of the `k` points nearest to a segment, by trying 200 places along it.
fn brute_force(points: &Points, from: &[f32], to: &[f32], k: usize) -> Vec<(f32, u32)> {
    let steps = if from == to { 1 } else { 200 };
    let square = |point: &[f32], share: f32| {
        (0..from.len()).map(|i| (from[i] + (to[i] - from[i]) * share - point[i]).powi(2)).sum::<f32>()
    };
    let least =
        |id| (0..=steps).map(|step| square(points.get(id), step as f32 / steps as f32)).fold(f32::MAX, f32::min);
    let mut all: Vec<_> = (0..points.len() as u32).map(|id| (least(id), id)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all[..k].to_vec()
}

fn query(random: &mut Random, dimensions: usize, extent: f32) -> (Vec<f32>, Vec<f32>) {
    let from: Vec<f32> = (0..dimensions).map(|_| random.random()).collect();
    let to = from.iter().map(|x| x + extent * random.random_range(-1.0..1.0)).collect();
    (from, to)
}

#[test]
fn the_exact_index_agrees_with_brute_force_also_on_many_equal_coordinates() {
    let mut random = Random::seed_from_u64(1);
    for (dimensions, levels) in [(1, 1e6), (3, 2.0), (7, 1e6), (9, 3.0), (14, 1e6), (30, 1e6)] {
        let coordinates = (0..600 * dimensions).map(|_| (random.random::<f32>() * levels).floor() / levels).collect();
        let points = Points { dimensions, coordinates };
        let index = IndexKind::Exact.build(points.clone());
        for extent in [0.0, 0.0, 0.3, 0.3] {
            let (from, to) = query(&mut random, dimensions, extent);
            let found =
                if extent == 0.0 { index.near_point(&from, 8, 9.0) } else { index.near_segment(&from, &to, 8, 9.0) };
            let truth = brute_force(&points, &from, &to, 8);
            assert_eq!(found.len(), 8);
            assert!(
                found.iter().zip(&truth).all(|(a, b)| (a.0 - b.0).abs() < 1e-4),
                "{dimensions}: {found:?} {truth:?}"
            );
        }
    }
}

#[test]
fn hashing_finds_most_of_a_points_nearest_and_ranks_a_lines_truly() {
    let mut random = Random::seed_from_u64(2);
    let points = Points { dimensions: 4, coordinates: (0..4 * 4000).map(|_| random.random()).collect() };
    for kind in [IndexKind::SignHash, IndexKind::StableHash] {
        let (index, mut right) = (kind.build(points.clone()), 0);
        for _ in 0..10 {
            let (from, to) = query(&mut random, 4, 0.2);
            let (found, truth) = (index.near_point(&from, 10, 9.0), brute_force(&points, &from, &from, 10));
            right += found.iter().filter(|found| truth.iter().any(|truth| truth.1 == found.1)).count();
            // The line hash misses many of the very nearest, but what it finds is near.
            let (found, truth) = (index.near_segment(&from, &to, 10, 9.0), brute_force(&points, &from, &to, 400));
            let is_true =
                |found: &(f32, u32)| truth.iter().any(|truth| truth.1 == found.1 && (truth.0 - found.0).abs() < 1e-4);
            assert!(found.len() == 10 && found.is_sorted() && found.iter().all(is_true), "{kind:?}");
        }
        assert!(right >= 80, "{kind:?} found {right} of 100");
    }
}

#[test]
fn the_embedding_turns_distance_to_a_line_into_a_dot_product() {
    // The line runs along y through (0.1, 0, 0.2), so the point is 0.3 and 0.4 away from it.
    let (point, line) = (embed_point(&[0.4, 0.5, -0.2]), embed_line(&[0.1, -0.3, 0.2], &[0.1, 0.9, 0.2]));
    assert!((dot(&point, &line) + 0.25 / 2.0).abs() < 1e-6);
    assert!((dot(&point, &point) - dot(&embed_point(&[0.0; 3]), &embed_point(&[0.0; 3]))).abs() < 1e-5);
}

#[test]
fn probabilities_follow_the_weights_and_far_neighbours_are_no_information() {
    let vote = |distance, collides| Vote { distance, relevance: 1.0, collides };
    let votes = [vote(0.0, true), vote(2.0_f32.ln(), false)];
    assert!((point_probability(votes.into_iter(), 1.0).unwrap() - 2.0 / 3.0).abs() < 1e-6);
    // A weight of a half is right three times in four.
    assert!((segment_probability(votes[1..].iter().copied(), 1.0).unwrap() - 0.25).abs() < 1e-6);
    for useless in [vote(9.0, true), Vote { relevance: 0.0, ..vote(0.0, true) }] {
        assert_eq!(
            point_probability([useless].into_iter(), 1.0).or(segment_probability([useless].into_iter(), 1.0)),
            None
        );
    }
}

#[test]
fn the_labels_cost_no_more_than_any_others() {
    let mut random = Random::seed_from_u64(3);
    for _ in 0..200 {
        let segments: Vec<_> = (0..8).map(|_| random.random_bool(0.8).then(|| random.random())).collect();
        let cost = |labels: &[bool]| {
            let errors =
                labels.iter().zip(&segments).map(|(&label, p)| (f32::from(label) - p.unwrap_or(0.5_f32)).abs());
            errors.sum::<f32>() + 0.2 * labels.windows(2).filter(|pair| pair[0] != pair[1]).count() as f32
        };
        let best =
            (0..256).map(|bits| cost(&std::array::from_fn::<_, 8, _>(|i| bits >> i & 1 == 1))).fold(f32::MAX, f32::min);
        assert!(cost(&label(&segments)) <= best + 1e-5);
    }
    let guess = EdgeGuess::new([0.1, 0.6, 0.1, 0.1, 0.8, 0.9, 0.2].map(Some).into());
    assert_eq!((guess.first_contact, guess.probability), (Some(4), 0.9));
}

#[test]
fn lambda_is_fitted_to_how_far_verdicts_carry() {
    let mut random = Random::seed_from_u64(4);
    for truth in [5.0_f32, 40.0] {
        let held_out = |_| {
            let distance = random.random::<f32>() * 8.0 / truth;
            let weight = (-truth * distance).exp();
            (
                random.random::<f32>() < (weight + 0.025) / (weight + 0.05),
                vec![Vote { distance, relevance: 1.0, collides: true }],
            )
        };
        let fitted = fit_lambda(&(0..4000).map(held_out).collect::<Vec<_>>());
        assert!((fitted / truth).ln().abs() < 0.25, "{fitted} for {truth}");
    }
}
