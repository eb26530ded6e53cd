//! What the benchmarks need of the library's insides. It is behind the `measure` feature, and may change in any
//! release.

mod indexes;
mod kernels;
mod predictions;

pub use indexes::{IndexScore, score_indexes};
pub use kernels::{Kernel, time_kernels};
pub use predictions::{Accuracy, score_predictions};
