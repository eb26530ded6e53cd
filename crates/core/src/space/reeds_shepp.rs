//! The shortest way of a car with a turning radius of 1, after Reeds and Shepp, "Optimal paths for a car that goes both
//! forwards and backwards".
//!
//! Each way begins and ends with an arc. The distance between those two circles fixes the parts in the middle, and the
//! direction from one to the other then fixes the first arc. No sign is restricted, since any of these can be driven.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

const LEFT: f64 = 1.0;
const STRAIGHT: f64 = 0.0;
const RIGHT: f64 = -1.0;

/// Each part's curvature, and its length, which is negative in reverse. Spare parts have no length.
pub(super) type Word = [(f64, f64); 5];

pub(super) fn length(word: &Word) -> f64 {
    word.iter().map(|part| part.1.abs()).sum()
}

fn wrap(angle: f64) -> f64 {
    const ROUND: f64 = 6_755_399_441_055_744.0;
    angle - TAU * ((angle * (1.0 / TAU) + ROUND) - ROUND)
}

/// The way from the origin, heading along x, to a pose. It may miss that by a few times `slack`, and so spares a pose
/// that rounding has moved off an arc the manoeuvre that would correct it.
pub(super) fn shortest([x, y, heading]: [f64; 3], slack: f64) -> Word {
    let (mut best, mut least) = (Word::default(), f64::INFINITY);
    let (sin, cos) = heading.sin_cos();
    for mirror in [1.0, -1.0] {
        let (y, sin, heading) = (y * mirror, sin * mirror, heading * mirror);
        for last in [LEFT, RIGHT] {
            let [across, along] = [x - last * sin, y + last * cos - 1.0];
            let (apart, direction) = ((across * across + along * along).sqrt(), along.atan2(across));
            middles(last, apart, slack, |middle, bearing| {
                for (sign, bearing) in [(1.0, bearing), (-1.0, PI - bearing)] {
                    let first = if apart < slack { 0.0 } else { wrap(direction - bearing) };
                    let mut word = Word::default();
                    let mut turned = first;
                    for (part, &(curvature, length)) in word[1..].iter_mut().zip(middle) {
                        *part = (curvature * mirror, length * sign);
                        turned += curvature * length * sign;
                    }
                    (word[0], word[4]) = ((mirror, first), (last * mirror, last * wrap(heading - turned)));
                    // Among ways of one length, that with the fewest parts has the fewest stops.
                    let parts = word.iter().filter(|part| part.1.abs() > slack).count();
                    let cost = length(&word) + 4.0 * slack * parts as f64;
                    if cost < least {
                        (best, least) = (word, cost);
                    }
                }
            });
        }
    }
    best
}

/// Offers each middle that can lead from a left circle to a `last` circle `apart` from it, with the bearing at which
/// it puts that circle. Driven in reverse, each gives the mirrored bearing.
fn middles(last: f64, apart: f64, slack: f64, mut offer: impl FnMut(&[(f64, f64)], f64)) {
    let tangent = if (apart - 2.0).abs() < slack { 0.0 } else { (apart * apart - 4.0).sqrt() };
    let slant = tangent.atan2(2.0);
    let quarter = |curvature| (curvature, FRAC_PI_2);
    if last == LEFT {
        offer(&[(STRAIGHT, if apart < slack { 0.0 } else { apart })], 0.0);
        if apart <= 4.0 {
            let half = (apart / 4.0).asin();
            offer(&[(RIGHT, 2.0 * half)], -half);
        }
        if tangent >= 2.0 {
            offer(&[quarter(RIGHT), (STRAIGHT, tangent - 2.0)], -slant);
            offer(&[(STRAIGHT, tangent - 2.0), quarter(RIGHT)], slant - FRAC_PI_2);
        }
        return;
    }
    if tangent >= 0.0 {
        offer(&[(STRAIGHT, tangent)], slant - FRAC_PI_2);
    }
    if apart <= 2.0 {
        let arc = ((2.0 + apart) / 4.0).acos();
        offer(&[(RIGHT, arc), (LEFT, -arc)], -FRAC_PI_2 - arc);
        return;
    }
    if apart <= 6.0 {
        let cos = (20.0 - apart * apart) / 16.0;
        offer(&[(RIGHT, cos.acos()), (LEFT, cos.acos())], (cos - 2.0).atan2((1.0 - cos * cos).sqrt()));
    }
    offer(&[quarter(RIGHT), (STRAIGHT, apart - 2.0)], -FRAC_PI_2);
    offer(&[(STRAIGHT, apart - 2.0), quarter(LEFT)], 0.0);
    if tangent >= 4.0 {
        offer(&[quarter(RIGHT), (STRAIGHT, tangent - 4.0), quarter(LEFT)], -slant);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;
    use crate::testing::vector;

    /// Integrates the car's equations of motion by Simpson's rule.
    fn drive(parts: &[(f64, f64)]) -> [f64; 3] {
        let [mut x, mut y, mut heading] = [0.0_f64; 3];
        for (curvature, step) in parts.iter().flat_map(|&(curvature, length)| [(curvature, length / 32.0); 32]) {
            for (share, weight) in [(0.0, 1.0), (0.5, 4.0), (1.0, 1.0)] {
                let (sin, cos) = (heading + curvature * step * share).sin_cos();
                (x, y) = (x + cos * step * weight / 6.0, y + sin * step * weight / 6.0);
            }
            heading += curvature * step;
        }
        [x, y, heading]
    }

    #[test]
    fn integrating_a_word_leads_to_its_pose_and_the_way_back_is_as_long() {
        let mut random = Random::seed_from_u64(0);
        for size in [0.01, 1.0, 3.0, 8.0].repeat(500) {
            let [x, y, heading] = vector(&mut random, size);
            let word = shortest([x, y, heading], 1e-9);
            let end = drive(&word);
            assert!((end[0] - x).hypot(end[1] - y) < 1e-6 && wrap(end[2] - heading).abs() < 1e-9, "{word:?}");
            let (sin, cos) = heading.sin_cos();
            let back = shortest([-x * cos - y * sin, x * sin - y * cos, -heading], 1e-9);
            assert!((length(&back) - length(&word)).abs() < 1e-6);
        }
    }

    /// A family that was left out would be beaten by two words through some pose on the way.
    #[test]
    fn no_first_move_leads_to_a_shorter_way() {
        let mut random = Random::seed_from_u64(1);
        for size in [1.0, 3.0, 5.0].repeat(700) {
            let [x, y, heading] = vector(&mut random, size);
            let direct = length(&shortest([x, y, heading], 1e-9));
            for curvature in [LEFT, STRAIGHT, RIGHT].repeat(4) {
                let step = random.random_range(-2.0..2.0);
                let [a, b, turned] = drive(&[(curvature, step)]);
                let (sin, cos) = turned.sin_cos();
                let rest = [(x - a) * cos + (y - b) * sin, (y - b) * cos - (x - a) * sin, heading - turned];
                assert!(direct < step.abs() + length(&shortest(rest, 1e-9)) + 1e-6);
            }
        }
    }

    #[test]
    fn a_rounded_pose_on_an_arc_is_reached_by_that_arc() {
        for (curvature, step) in [(LEFT, 0.7), (RIGHT, -2.0), (STRAIGHT, 1.5), (RIGHT, 0.01)] {
            let word = shortest(drive(&[(curvature, step)]).map(|x| f64::from(x as f32)), 1e-6);
            assert_eq!(word.iter().filter(|part| part.1.abs() > 1e-6).count(), 1, "{word:?}");
        }
    }
}
