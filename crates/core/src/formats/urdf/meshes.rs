//! Finds the mesh files that a URDF names.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::formats::packages::{Packages, first_present};
use crate::geometry::Mesh;

/// Reads each file once for each scale.
pub(crate) struct MeshFinder<'a> {
    urdf_folder: &'a Path,
    packages: &'a Packages,
    read: HashMap<(PathBuf, [u64; 3]), Mesh>,
}

impl<'a> MeshFinder<'a> {
    pub fn new(urdf_folder: &'a Path, packages: &'a Packages) -> Self {
        Self { urdf_folder, packages, read: HashMap::new() }
    }

    pub fn mesh(&mut self, uri: &str, scale: [f64; 3]) -> Result<Mesh, String> {
        let key = (self.find(uri)?, scale.map(f64::to_bits));
        if let Some(mesh) = self.read.get(&key) {
            return Ok(mesh.clone());
        }
        let mesh = Mesh::read(&key.0, scale).map_err(|error| error.message)?;
        self.read.insert(key, mesh.clone());
        Ok(mesh)
    }

    fn find(&self, uri: &str) -> Result<PathBuf, String> {
        let places = match uri.strip_prefix("package://") {
            Some(inside) => self.packages.places(inside),
            None => vec![self.urdf_folder.join(uri.strip_prefix("file://").unwrap_or(uri))],
        };
        first_present(&format!("the mesh '{uri}'"), places)
    }
}
