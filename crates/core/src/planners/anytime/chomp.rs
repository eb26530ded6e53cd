//! CHOMP (Zucker et al.) in joint space, with the distance into a union of balls as its distance field.

use crate::space::State;

/// The paper's 1/μ: the share of the covariant gradient that one iteration takes.
const STEP: f32 = 0.5;

/// Balls, with their centres stored a joint at a time so that a query runs in vectors.
pub(super) struct Field {
    joints: Vec<Vec<f32>>,
    radii: Vec<f32>,
    depths: Vec<f32>,
}

impl Field {
    /// There must be a ball.
    pub fn new(dimensions: usize, balls: &[(State, f32)]) -> Self {
        let joints = (0..dimensions).map(|joint| balls.iter().map(|ball| ball.0[joint]).collect()).collect();
        Self { joints, radii: balls.iter().map(|ball| ball.1).collect(), depths: vec![0.0; balls.len()] }
    }

    /// How deep a point is in the ball that holds it best (Eq. 7), and the way to that ball's centre.
    fn depth(&mut self, point: &State) -> (f32, State) {
        self.depths.fill(0.0);
        for (centres, x) in self.joints.iter().zip(point.iter()) {
            self.depths.iter_mut().zip(centres).for_each(|(square, centre)| *square += (centre - x) * (centre - x));
        }
        self.depths.iter_mut().zip(&self.radii).for_each(|(depth, radius)| *depth = radius - depth.sqrt());
        let deeper =
            |best: (usize, f32), (ball, &depth): (usize, &f32)| if depth > best.1 { (ball, depth) } else { best };
        let (ball, depth) = self.depths.iter().enumerate().fold((0, f32::MIN), deeper);
        (depth, unit(State::new(self.joints.iter().map(|centres| centres[ball])) - *point))
    }
}

fn unit(vector: State) -> State {
    vector * vector.norm().max(1e-9).recip()
}

pub(super) struct Chomp {
    pub waypoints: usize,
    pub iterations: usize,
    /// λ.
    pub obstacle_cost: f32,
    /// ε, as a share of the distance between a curve's ends.
    pub clearance: f32,
}

impl Chomp {
    /// Bends the line from the origin to `end` towards the balls, and returns how far each waypoint moved. `None` if
    /// they do not move it.
    pub fn bend(&self, field: &mut Field, end: State) -> Option<Vec<State>> {
        let pieces = self.waypoints + 1;
        let line: Vec<_> = (0..=pieces).map(|at| end * (at as f32 / pieces as f32)).collect();
        let mut curve = line.clone();
        for _ in 0..self.iterations {
            let (cost, mut gradient) = self.obstacle_term(field, &curve);
            if cost == 0.0 {
                break;
            }
            smooth(&mut gradient[1..pieces]);
            for at in 1..pieces {
                // Under the metric of the smoothness term, that term's gradient is the offset from the line.
                let descent = curve[at] - line[at] + gradient[at] * (self.obstacle_cost / pieces as f32);
                curve[at] = curve[at] - descent * STEP;
            }
        }
        (curve != line).then(|| (1..pieces).map(|at| curve[at] - line[at]).collect())
    }

    /// The potential at a point (Eq. 6), and its gradient.
    fn potential(field: &mut Field, point: &State, clearance: f32) -> (f32, State) {
        let (depth, inwards) = field.depth(point);
        let lack = (clearance - depth).clamp(0.0, clearance);
        (lack * lack / (2.0 * clearance) + (-depth).max(0.0), inwards * (-lack / clearance))
    }

    /// The potential's integral along a curve whose ends are free (Eq. 5) by the trapezium rule, and the gradient of
    /// that sum, which tends to Eq. 8.
    fn obstacle_term(&self, field: &mut Field, curve: &[State]) -> (f32, Vec<State>) {
        let (mut cost, mut gradient) = (0.0, vec![State::default(); curve.len()]);
        let clearance = (self.clearance * (curve[curve.len() - 1] - curve[0]).norm()).max(1e-9);
        let mut before = (0.0, State::default());
        for at in 1..curve.len() {
            let here =
                if at + 1 < curve.len() { Self::potential(field, &curve[at], clearance) } else { Default::default() };
            let (piece, mean) = (curve[at] - curve[at - 1], (before.0 + here.0) / 2.0);
            if mean > 0.0 {
                let (length, tension) = (piece.norm(), unit(piece) * mean);
                cost += mean * length;
                gradient[at - 1] = gradient[at - 1] + before.1 * (length / 2.0) - tension;
                gradient[at] = here.1 * (length / 2.0) + tension;
            }
            before = here;
        }
        (cost, gradient)
    }
}

/// Multiplies by the inverse of the matrix with 2 on its diagonal and -1 beside it, by Thomas's algorithm.
fn smooth(rows: &mut [State]) {
    let share = |at: usize| (at + 1) as f32 / (at + 2) as f32;
    for at in 1..rows.len() {
        rows[at] = rows[at] + rows[at - 1] * share(at - 1);
    }
    for at in (0..rows.len()).rev() {
        rows[at] = (rows[at] + rows.get(at + 1).copied().unwrap_or_default()) * share(at);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Random;

    const CHOMP: Chomp = Chomp { waypoints: 10, iterations: 10, obstacle_cost: 4.0, clearance: 0.1 };

    fn points(seed: u64, count: usize) -> Vec<State> {
        let mut random = Random::seed_from_u64(seed);
        (0..count).map(|_| State::new((0..3).map(|_| random.random()))).collect()
    }

    #[test]
    fn the_gradient_agrees_with_finite_differences() {
        const NUDGE: f32 = 3e-4;
        for seed in 0..5 {
            let balls: Vec<_> = points(seed, 3).into_iter().zip([0.3, 0.4, 0.5]).collect();
            let (mut field, curve) = (Field::new(3, &balls), points(seed + 100, 12));
            let (cost, gradient) = CHOMP.obstacle_term(&mut field, &curve);
            assert!(cost > 0.0);
            for (at, joint) in (1..11).flat_map(|at| (0..3).map(move |joint| (at, joint))) {
                let [less, more] = [-NUDGE, NUDGE].map(|nudge| {
                    let mut nudged = curve.clone();
                    nudged[at][joint] += nudge;
                    CHOMP.obstacle_term(&mut field, &nudged).0
                });
                assert!(((more - less) / (2.0 * NUDGE) - gradient[at][joint]).abs() < 5e-3, "{seed} {at} {joint}");
            }
        }
    }

    #[test]
    fn smoothing_undoes_second_differences() {
        let rows = points(0, 7);
        let row = |at: usize| rows.get(at).copied().unwrap_or_default();
        let mut differences: Vec<_> = (0..7).map(|at| row(at) * 2.0 - row(at.wrapping_sub(1)) - row(at + 1)).collect();
        smooth(&mut differences);
        assert!(differences.iter().zip(&rows).all(|(found, row)| (*found - *row).norm() < 1e-5));
    }

    #[test]
    fn a_line_is_bent_into_the_balls_and_left_alone_inside_them() {
        let (end, ball) = (State::new([1.0, 0.0]), |x, y, radius| (State::new([x, y]), radius));
        let balls = [ball(0.0, 0.0, 0.35), ball(0.5, 0.35, 0.33), ball(1.0, 0.0, 0.35)];
        let is_inside = |point: &State| balls.iter().any(|(centre, radius)| (*point - *centre).norm() < *radius);
        let offsets = CHOMP.bend(&mut Field::new(2, &balls), end).unwrap();
        let mut curve = (1..).zip(offsets).map(|(at, offset)| end * (at as f32 / 11.0) + offset);
        assert!(!is_inside(&(end * 0.5)) && curve.all(|point| is_inside(&point)));
        assert!(CHOMP.bend(&mut Field::new(2, &[ball(0.5, 0.1, 1.0)]), end).is_none());
    }
}
