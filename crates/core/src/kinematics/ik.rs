//! Inverse kinematics by damped least squares, within the joints' limits. The damping follows the error, as in
//! Sugihara, "Solvability-Unconcerned Inverse Kinematics by the Levenberg-Marquardt Method".

use crate::constraints::{Residual, TaskSpaceRegion};
use crate::geometry::Vector;

const MOST_ITERATIONS: usize = 48;
/// It gives up after this many steps that each leave more than `STALLED` of the squared error.
const MOST_STALLS: usize = 4;
const STALLED: f64 = 0.85;
/// The squared error at which it is done, and the least damping.
const SOLVED: f64 = 1e-15;
const LEAST_DAMPING: f64 = 1e-9;
const LONGEST_STEP: f64 = 0.9;

pub(crate) struct IkSolver {
    /// Each joint's lowest and highest position.
    pub limits: Vec<[f64; 2]>,
    columns: Vec<[Vector; 2]>,
    residuals: Vec<Residual>,
    /// For each residual, what each joint does for it.
    rows: Vec<f64>,
    factor: Vec<f64>,
    weights: Vec<f64>,
    step: Vec<f64>,
}

impl IkSolver {
    pub fn new(limits: Vec<[f64; 2]>) -> Self {
        let (columns, step) = (vec![[Vector::ZERO; 2]; limits.len()], vec![0.0; limits.len()]);
        Self { limits, columns, residuals: Vec::new(), rows: Vec::new(), factor: Vec::new(), weights: Vec::new(), step }
    }

    /// Moves a state until it is within the share `slack` of every region's tolerances, or gets no nearer. Says whether
    /// the regions are then met.
    pub fn solve(&mut self, regions: &[TaskSpaceRegion], slack: f64, state: &mut [f64]) -> bool {
        let (mut last, mut stalls) = (f64::MAX, 0);
        self.step.fill(0.0);
        for _ in 0..MOST_ITERATIONS {
            for ((position, step), [low, high]) in state.iter_mut().zip(&self.step).zip(&self.limits) {
                *position = (*position + step).clamp(*low, *high);
            }
            let error = self.linearize(regions, slack, state);
            stalls += usize::from(error > STALLED * last);
            if error < SOLVED || stalls == MOST_STALLS || !self.find_step(state, 0.1 * error + LEAST_DAMPING) {
                break;
            }
            last = error;
        }
        regions.iter().all(|tsr| tsr.is_met(state))
    }

    /// Fills the residuals and their rows, and returns the squared error.
    fn linearize(&mut self, regions: &[TaskSpaceRegion], slack: f64, state: &[f64]) -> f64 {
        self.residuals.clear();
        self.rows.clear();
        for tsr in regions {
            let (first, pose) = (self.residuals.len(), tsr.chain.jacobian(state, &mut self.columns));
            tsr.add_residuals(&pose, slack, &mut self.residuals);
            for residual in &self.residuals[first..] {
                self.rows.extend(self.columns.iter().map(|[v, w]| residual.linear.dot(*v) + residual.angular.dot(*w)));
            }
        }
        self.residuals.iter().map(|residual| residual.excess * residual.excess).sum()
    }

    /// A joint that the step would push beyond the limit it is on is left out, so that the others make up for it.
    fn find_step(&mut self, state: &[f64], damping: f64) -> bool {
        let joints = state.len();
        loop {
            self.weigh(joints, damping);
            let mut is_settled = true;
            for (joint, (&position, &[low, high])) in state.iter().zip(&self.limits).enumerate() {
                let step = self.rows.chunks(joints).zip(&self.weights).map(|(row, weight)| row[joint] * weight).sum();
                self.step[joint] = step;
                if position <= low && step < 0.0 || position >= high && step > 0.0 {
                    self.rows.chunks_mut(joints).for_each(|row| row[joint] = 0.0);
                    is_settled = false;
                }
            }
            if is_settled {
                let longest = self.step.iter().fold(LONGEST_STEP, |longest, step| longest.max(step.abs()));
                self.step.iter_mut().for_each(|step| *step *= LONGEST_STEP / longest);
                return self.step.iter().all(|step| step.is_finite());
            }
        }
    }

    /// Solves `(rows rowsᵀ + damping) weights = -excess` by Cholesky's method.
    fn weigh(&mut self, joints: usize, damping: f64) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (count, factor, weights) = (self.residuals.len(), &mut self.factor, &mut self.weights);
        factor.resize(count * count, 0.0);
        weights.clear();
        for (i, row) in self.rows.chunks(joints).enumerate() {
            for (j, other) in self.rows.chunks(joints).enumerate().take(i + 1) {
                let rest = dot(row, other) - dot(&factor[i * count..][..j], &factor[j * count..][..j]);
                factor[i * count + j] =
                    if i == j { (rest.max(0.0) + damping).sqrt() } else { rest / factor[j * count + j] };
            }
            weights.push((-self.residuals[i].excess - dot(&factor[i * count..], weights)) / factor[i * count + i]);
        }
        for i in (0..count).rev() {
            let later: f64 = (i + 1..count).map(|j| factor[j * count + i] * weights[j]).sum();
            weights[i] = (weights[i] - later) / factor[i * count + i];
        }
    }
}
