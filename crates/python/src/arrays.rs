//! Rows of numbers to and from bytes.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub fn to_bytes<'py, 'a>(py: Python<'py>, numbers: impl IntoIterator<Item = &'a f64>) -> Bound<'py, PyBytes> {
    let bytes: Vec<[u8; 8]> = numbers.into_iter().map(|number| number.to_ne_bytes()).collect();
    PyBytes::new(py, bytes.as_flattened())
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|number| f64::from_ne_bytes(*number)).collect()
}

pub fn triples(bytes: &[u8]) -> Vec<[f64; 3]> {
    floats(bytes).as_chunks().0.to_vec()
}

pub fn rows(bytes: &[u8], width: usize) -> Vec<Vec<f64>> {
    floats(bytes).chunks(width.max(1)).map(<[f64]>::to_vec).collect()
}
