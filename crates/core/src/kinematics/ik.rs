//! Inverse kinematics by damped least squares, within the joints' limits. The damping follows the error, as in
//! Sugihara, "Solvability-Unconcerned Inverse Kinematics by the Levenberg-Marquardt Method".

use nalgebra::{Cholesky, DMatrix, DVectorViewMut};

use super::Chain;
use crate::geometry::{Iso, Vector};

/// It gives up after this many steps that each leave more than `STALLED` of the squared error.
const MOST_STALLS: usize = 4;
const STALLED: f64 = 0.85;
/// The squared error at which it is done.
const SOLVED: f64 = 1e-15;

/// What the end of a chain must do. The defaults suit a precise pose.
pub(crate) trait IkTask {
    const MOST_ITERATIONS: usize = 48;
    /// The most that a joint moves in one iteration.
    const LONGEST_STEP: f64 = 0.9;

    fn damping(squared_error: f64) -> f64 {
        0.1 * squared_error + 1e-9
    }

    fn chain(&self) -> &Chain;

    /// Appends what would bring `pose` within the share `slack` of the task's tolerances.
    fn add_residuals(&self, pose: &Iso, slack: f64, residuals: &mut Vec<Residual>);

    fn is_met(&self, state: &[f64]) -> bool;
}

/// One equation for the solver: `linear · v + angular · ω = -excess`.
pub(crate) struct Residual {
    pub linear: Vector,
    pub angular: Vector,
    pub excess: f64,
}

pub(crate) struct IkSolver {
    /// Each joint's lowest and highest position.
    limits: Vec<[f64; 2]>,
    columns: Vec<[Vector; 2]>,
    residuals: Vec<Residual>,
    /// For each residual, what each joint does for it.
    rows: Vec<f64>,
    gram: Vec<f64>,
    weights: Vec<f64>,
    step: Vec<f64>,
}

impl IkSolver {
    pub fn new(limits: Vec<[f64; 2]>) -> Self {
        let (columns, step) = (vec![[Vector::ZERO; 2]; limits.len()], vec![0.0; limits.len()]);
        Self { limits, columns, residuals: Vec::new(), rows: Vec::new(), gram: Vec::new(), weights: Vec::new(), step }
    }

    /// Moves a state until it is within the share `slack` of every task's tolerances, or gets no nearer. Says whether
    /// the tasks are then met.
    pub fn solve<T: IkTask>(&mut self, tasks: &[T], slack: f64, state: &mut [f64]) -> bool {
        let (mut last, mut stalls) = (f64::MAX, 0);
        self.step.fill(0.0);
        for _ in 0..T::MOST_ITERATIONS {
            for ((position, step), [low, high]) in state.iter_mut().zip(&self.step).zip(&self.limits) {
                *position = (*position + step).clamp(*low, *high);
            }
            let error = self.linearize(tasks, slack, state);
            stalls += usize::from(error > STALLED * last);
            if error < SOLVED || stalls == MOST_STALLS || !self.find_step(state, T::damping(error), T::LONGEST_STEP) {
                break;
            }
            last = error;
        }
        tasks.iter().all(|task| task.is_met(state))
    }

    /// Fills the residuals and their rows, and returns the squared error.
    fn linearize<T: IkTask>(&mut self, tasks: &[T], slack: f64, state: &[f64]) -> f64 {
        self.residuals.clear();
        self.rows.clear();
        for task in tasks {
            let (first, pose) = (self.residuals.len(), task.chain().jacobian(state, &mut self.columns));
            task.add_residuals(&pose, slack, &mut self.residuals);
            for residual in &self.residuals[first..] {
                self.rows.extend(self.columns.iter().map(|[v, w]| residual.linear.dot(*v) + residual.angular.dot(*w)));
            }
        }
        self.residuals.iter().map(|residual| residual.excess * residual.excess).sum()
    }

    /// A joint that the step would push beyond the limit it is on is left out, so that the others make up for it.
    fn find_step(&mut self, state: &[f64], damping: f64, most: f64) -> bool {
        let joints = state.len();
        loop {
            if !self.weigh(joints, damping) {
                return false;
            }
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
                let longest = self.step.iter().fold(most, |longest, step| longest.max(step.abs()));
                self.step.iter_mut().for_each(|step| *step *= most / longest);
                return self.step.iter().all(|step| step.is_finite());
            }
        }
    }

    /// Solves `(rows rowsᵀ + damping) weights = -excess`, and says whether it could.
    fn weigh(&mut self, joints: usize, damping: f64) -> bool {
        let (count, mut gram) = (self.residuals.len(), std::mem::take(&mut self.gram));
        gram.resize(count * count, 0.0);
        // The factorization reads only the lower triangle.
        for (i, (column, row)) in gram.chunks_mut(count).zip(self.rows.chunks(joints)).enumerate() {
            for (entry, other) in column[i..].iter_mut().zip(self.rows[i * joints..].chunks(joints)) {
                *entry = row.iter().zip(other).map(|(a, b)| a * b).sum();
            }
            column[i] += damping;
        }
        let Some(factor) = Cholesky::new_with_substitute(DMatrix::from_vec(count, count, gram), damping) else {
            return false;
        };
        self.weights.clear();
        self.weights.extend(self.residuals.iter().map(|residual| -residual.excess));
        factor.solve_mut(&mut DVectorViewMut::from_slice(&mut self.weights, count));
        self.gram = factor.unpack_dirty().data.into();
        true
    }
}
