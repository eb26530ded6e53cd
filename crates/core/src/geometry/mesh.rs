use std::any::Any;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Status};

const MAX_TRIANGLES: usize = 2_000_000;

/// Readers call this before they build a mesh, so that one past the limit takes no memory.
pub(crate) fn check_triangle_count(count: usize) -> Result<(), String> {
    match count <= MAX_TRIANGLES {
        true => Ok(()),
        false => Err(format!("the mesh has more than the limit of {MAX_TRIANGLES} triangles; simplify it")),
    }
}

/// A triangle mesh. Clones share their data, and the search structures built on it.
#[derive(Clone)]
pub struct Mesh(Arc<Data>);

struct Data {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    prepared: OnceLock<Arc<dyn Any + Send + Sync>>,
}

impl Mesh {
    /// Takes triangles as indices into `vertices`. Equal vertices are welded and unused ones dropped.
    ///
    /// # Errors
    /// There is no triangle or there are too many, an index is out of range, or a coordinate is not finite.
    pub fn new(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let invalid = |message: String| Error::new(Status::InvalidValue, message);
        if triangles.is_empty() {
            return Err(invalid("the mesh has no triangles".into()));
        }
        check_triangle_count(triangles.len()).map_err(invalid)?;
        let (mut welded, mut index_of) = (Vec::new(), HashMap::new());
        let mut triangles = triangles.to_vec();
        for corner in triangles.as_flattened_mut() {
            let vertex = vertices.get(*corner as usize).ok_or_else(|| {
                invalid(format!("a triangle names vertex {corner}, but the mesh has {} vertices", vertices.len()))
            })?;
            if !vertex.iter().all(|x| x.is_finite()) {
                return Err(invalid(format!("vertex {corner} of the mesh is {vertex:?}; it must be finite")));
            }
            // Adding zero makes -0 and 0 one key.
            *corner = *index_of.entry(vertex.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                welded.push(*vertex);
                welded.len() as u32 - 1
            });
        }
        Ok(Self(Arc::new(Data { vertices: welded, triangles, prepared: OnceLock::new() })))
    }

    /// The distinct vertices.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.0.vertices
    }

    /// The triangles, as indices into [`Self::vertices`].
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.0.triangles
    }

    /// What the checker derives from this mesh, built once however many scenes hold it.
    pub(crate) fn prepared<T: Any + Send + Sync>(&self, build: impl FnOnce() -> T) -> Arc<T> {
        let prepared = self.0.prepared.get_or_init(|| Arc::new(build()));
        Arc::clone(prepared).downcast().expect("a mesh is prepared as one type only")
    }
}

impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.vertices() == other.vertices() && self.triangles() == other.triangles())
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mesh({} triangles)", self.triangles().len())
    }
}
