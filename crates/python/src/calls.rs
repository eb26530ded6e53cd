//! What surrounds each call of the library: the GIL, Ctrl-C, warnings and exceptions.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hindsight_core::{Error, Failure, Progress, Watch};
use pyo3::prelude::*;
use tracing_subscriber::filter::LevelFilter;

use crate::outcome::{contact, report};

/// A shorter call never takes the GIL back, which could cost it another thread's turn of 5 ms.
const FIRST_POLL: Duration = Duration::from_millis(20);
/// How many items of a batch are worked on between two looks for Ctrl-C.
const BATCH: usize = 1024;

/// The library's own threads warn too, and must not wait for the GIL. So warnings are logged when a call returns.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct WarningWriter;

impl Write for WarningWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        lock(&WARNINGS).push(String::from_utf8_lossy(line).trim().into());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn collect_warnings() {
    let lines = tracing_subscriber::fmt().with_writer(|| WarningWriter).with_max_level(LevelFilter::WARN);
    // It fails only if the module is imported again.
    _ = lines.without_time().with_target(false).with_level(false).try_init();
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A class or function of the Python half.
pub fn python_item<'py>(py: Python<'py>, module: &str, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import(format!("hindsight.{module}"))?.getattr(name)
}

fn exception(py: Python<'_>, failure: &Failure) -> PyErr {
    let Failure { error, contact: touching, report: work, .. } = failure;
    let build = || {
        let contacts = touching.iter().map(|touching| contact(py, touching)).collect::<PyResult<Vec<_>>>()?;
        let arguments = (error.status.name(), error.status.is_bad_input(), &error.message, contacts, report(py, work)?);
        python_item(py, "errors", "from_status")?.call1(arguments)
    };
    build().map_or_else(|error| error, PyErr::from_value)
}

pub fn raised<T>(py: Python<'_>, result: Result<T, impl Into<Box<Failure>>>) -> PyResult<T> {
    let warnings = std::mem::take(&mut *lock(&WARNINGS));
    for warning in warnings {
        py.import("logging")?.call_method1("getLogger", ("hindsight",))?.call_method1("warning", ("%s", warning))?;
    }
    result.map_err(|failure| exception(py, &failure.into()))
}

/// Runs `work` without the GIL.
pub fn detached<T: Send, E: Into<Box<Failure>> + Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    raised(py, py.detach(work))
}

/// Runs `work` on each item without the GIL, and stops at Ctrl-C.
pub fn batched<T: Sync, U: Send>(
    py: Python<'_>,
    items: &[T],
    work: impl Fn(&T) -> Result<U, Error> + Sync,
) -> PyResult<Vec<U>> {
    let mut results = Vec::with_capacity(items.len());
    for batch in items.chunks(BATCH) {
        results.extend(detached(py, || batch.iter().map(&work).collect::<Result<Vec<_>, _>>())?);
        py.check_signals()?;
    }
    Ok(results)
}

/// How Python follows and ends a long call.
#[derive(Default)]
pub struct Observer {
    /// Called with the phase, the best cost and the states checked.
    pub progress: Option<Py<PyAny>>,
    /// A `threading.Event`.
    pub cancel: Option<Py<PyAny>>,
    pub graph_edges: usize,
}

impl Observer {
    /// Runs `work` without the GIL. Ctrl-C, or an exception of the progress function, cancels it and is raised.
    pub fn watch<T: Send, E: Into<Box<Failure>> + Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Watch<'_>) -> Result<T, E> + Send,
    ) -> PyResult<T> {
        let (cancel, interruption, began) = (AtomicBool::new(self.is_cancelled(py)?), Mutex::new(None), Instant::now());
        let poll = |progress: &Progress| {
            if cancel.load(Ordering::Relaxed) || self.progress.is_none() && began.elapsed() < FIRST_POLL {
                return;
            }
            let outcome = Python::attach(|py| self.notify(py, progress));
            cancel.fetch_or(!matches!(outcome, Ok(false)), Ordering::Relaxed);
            if let Err(error) = outcome {
                *lock(&interruption) = Some(error);
            }
        };
        let result = detached(py, || {
            let mut watch = Watch::default();
            (watch.cancel, watch.graph_edges) = (Some(&cancel), self.graph_edges);
            watch.progress = Some(&poll);
            work(watch)
        });
        lock(&interruption).take().map_or(result, Err)
    }

    /// Whether the call should end.
    fn notify(&self, py: Python<'_>, progress: &Progress) -> PyResult<bool> {
        py.check_signals()?;
        if let Some(function) = &self.progress {
            function.call1(py, (progress.phase.name(), progress.best_cost, progress.checks.states))?;
        }
        self.is_cancelled(py)
    }

    fn is_cancelled(&self, py: Python<'_>) -> PyResult<bool> {
        self.cancel.as_ref().map_or(Ok(false), |event| event.call_method0(py, "is_set")?.is_truthy(py))
    }
}
