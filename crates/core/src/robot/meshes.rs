//! Finds the mesh files that a URDF names.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};

use crate::geometry::Mesh;

/// Reads each file once for each scale.
pub(super) struct MeshFinder<'a> {
    urdf_folder: &'a Path,
    package_paths: &'a [PathBuf],
    read: HashMap<(PathBuf, [u64; 3]), Mesh>,
}

impl<'a> MeshFinder<'a> {
    pub fn new(urdf_folder: &'a Path, package_paths: &'a [PathBuf]) -> Self {
        Self { urdf_folder, package_paths, read: HashMap::new() }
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
        let places: Vec<_> = match uri.strip_prefix("package://") {
            Some(inside) => {
                let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
                let shares = env::split_paths(&prefixes).filter(|p| p.is_absolute()).map(|p| p.join("share"));
                self.package_paths.iter().cloned().chain(shares).map(|folder| folder.join(inside)).collect()
            }
            None => vec![self.urdf_folder.join(uri.strip_prefix("file://").unwrap_or(uri))],
        };
        places.iter().find(|place| place.is_file()).cloned().ok_or_else(|| {
            format!("the mesh '{uri}' is at none of {places:?}; correct its name, or add a package path that holds it")
        })
    }
}
