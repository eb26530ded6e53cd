//! The native half of the Python package. It converts values and calls the library; `python/hindsight` is the interface.
//!
//! Arrays cross as bytes of native-endian floats, so that the wheel depends on no version of NumPy's C interface.

mod arrays;
mod calls;
mod engine;
mod outcome;
mod request;
mod robot;
mod scene;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::engine::{Engine, World, planners};
    #[pymodule_export]
    use crate::outcome::Trajectory;
    #[pymodule_export]
    use crate::robot::Robot;
    #[pymodule_export]
    use crate::scene::{Cloud, Mesh, compose, inverse, read_points};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::calls::collect_warnings();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
