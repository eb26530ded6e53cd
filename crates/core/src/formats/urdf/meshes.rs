//! Finds the mesh files that a URDF names.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::formats::packages::Packages;
use crate::geometry::Mesh;

/// Reads each file once for each scale.
pub(crate) struct MeshFinder<'a> {
    urdf: Option<&'a Path>,
    packages: &'a Packages,
    read: HashMap<(PathBuf, [u64; 3]), Mesh>,
}

impl<'a> MeshFinder<'a> {
    pub fn new(urdf: Option<&'a Path>, packages: &'a Packages) -> Self {
        Self { urdf, packages, read: HashMap::new() }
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
        // `file://$(find x)` becomes `file://package://x` if the package is not found.
        let uri = uri.strip_prefix("file://").unwrap_or(uri);
        if let Some(wanted) = uri.strip_prefix("package://") {
            return self.packages.find(wanted, self.urdf).map_err(|why| format!("the mesh '{uri}': {why}"));
        }
        let folder = self.urdf.and_then(Path::parent).unwrap_or(Path::new(""));
        let path = folder.join(uri);
        match path.exists() {
            true => Ok(path),
            false => Err(format!("the mesh '{uri}' is not at {}; correct its name", path.display())),
        }
    }
}
