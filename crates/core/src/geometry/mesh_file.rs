use std::path::Path;

use super::Mesh;
use crate::error::{Error, Status};
use crate::text::{in_file, read_bytes};

impl Mesh {
    /// Reads an STL, OBJ or DAE file, and multiplies its coordinates by `scale`.
    ///
    /// # Errors
    /// The file cannot be read, is in another format, or holds no triangle.
    pub fn read(path: &Path, scale: [f64; 3]) -> Result<Self, Error> {
        let invalid = in_file(Status::InvalidValue, path);
        let bytes = read_bytes(path).map_err(&invalid)?;
        let scene = mesh_loader::Loader::default().load_from_slice(&bytes, path).map_err(|e| invalid(e.to_string()))?;
        let mesh = mesh_loader::Mesh::merge(scene.meshes);
        let vertices: Vec<_> = mesh.vertices.iter().map(|v| [0, 1, 2].map(|i| f64::from(v[i]) * scale[i])).collect();
        Self::new(&vertices, &mesh.faces).map_err(|error| invalid(error.message))
    }
}
