//! Forward kinematics, Jacobians and inverse kinematics, in double precision.

mod chain;
mod ik;

pub(crate) use chain::Chain;
pub(crate) use ik::{IkSolver, IkTask, Residual};
