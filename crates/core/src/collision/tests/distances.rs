//! The optimizer's distances, against parry and finite differences.

use super::Bench;
use crate::collision::NearPairs;
use crate::collision::simd::Width;

/// Free states of random robots in random scenes without padding.
fn free_states(width: Width, mut visit: impl FnMut(&Bench, Vec<f32>)) {
    for seed in [1, 2, 4, 5, 7, 8] {
        let (mut bench, mut random) = Bench::random(seed, width);
        let states: Vec<_> =
            (0..60).map(|_| bench.state(&mut random)).filter(|state| !bench.truly_touches(state, 1e-3)).collect();
        // From here on the truth is about the obstacles alone.
        let links = bench.model.robot.links.len();
        (0..links).for_each(|a| (0..a).for_each(|b| bench.model.skipped.insert(a, b)));
        states.into_iter().take(6).for_each(|state| visit(&bench, state));
    }
}

#[test]
fn the_least_distance_is_parrys() {
    for width in Width::available() {
        let mut count = 0;
        free_states(width, |bench, state| {
            let distance = bench.checker(true).least_distance(&state.repeat(2)).unwrap();
            assert!(!bench.truly_touches(&state, distance - 5e-4), "something is nearer than {distance}");
            assert!(bench.truly_touches(&state, distance + 5e-4), "nothing is as near as {distance}");
            count += 1;
        });
        assert!(count > 15, "{count}");
    }
}

#[test]
fn a_step_along_a_gradient_gains_what_it_says() {
    for width in Width::available() {
        let (mut right, mut all) = (0, 0);
        free_states(width, |bench, state| {
            let (mut checker, mut near) = (bench.checker(true), [NearPairs::default(), NearPairs::default()]);
            let clearance = checker.clearance(0.1, &[]);
            checker.near_pairs(&state.repeat(2), &clearance, 0.0, &mut near[0]);
            let [before, after] = &mut near;
            for (pair, gradient) in before.pairs.iter().zip(before.gradients.chunks(state.len())) {
                let size = gradient.iter().map(|rate| rate * rate).sum::<f32>();
                let moved: Vec<_> = state.iter().zip(gradient).map(|(x, rate)| x + 0.004 * rate / size).collect();
                if size > 0.04 && pair.distance < 0.09 {
                    checker.near_pairs(&moved.repeat(2), &clearance, 0.0, after);
                    all += 1;
                    right += usize::from(
                        after.pairs.iter().any(|next| (next.distance - pair.distance - 0.004).abs() < 5e-4),
                    );
                }
            }
        });
        // Where the nearest point changes, or a sphere gives way to the exact shape, a distance has no gradient.
        assert!(all > 30 && right * 4 >= all * 3, "{right} of {all}");
    }
}
