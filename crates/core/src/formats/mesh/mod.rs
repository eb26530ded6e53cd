//! Reads mesh files.

mod collada;

use std::io;
use std::path::Path;

use crate::error::{Error, Status};
use crate::formats::text::{decode, read_bytes};
use crate::geometry::{Mesh, check_triangle_count};
use crate::text::in_file;

/// The corners of one triangle.
type Triangle = [[f64; 3]; 3];

const STL_HEADER_BYTES: usize = 84;
const STL_TRIANGLE_BYTES: usize = 50;

impl Mesh {
    /// Reads an STL, OBJ or DAE file, and multiplies its coordinates by `scale`.
    ///
    /// # Errors
    /// The file cannot be read, is in another format, or holds no triangle.
    pub fn read(path: &Path, scale: [f64; 3]) -> Result<Self, Error> {
        let invalid = in_file(Status::InvalidValue, path);
        if scale.contains(&0.0) {
            return Err(invalid(format!("the scale {scale:?} would flatten it; no factor may be 0")));
        }
        let bytes = read_bytes(path).map_err(&invalid)?;
        let triangles = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("stl") => stl(bytes),
            Some("obj") => obj(&decode(&bytes)),
            Some("dae") => collada::triangles(&decode(&bytes)),
            _ => Err("its name ends in none of .stl, .obj and .dae; convert it to one of those".into()),
        };
        let triangles = triangles.map_err(&invalid)?;
        let vertices: Vec<_> = triangles.as_flattened().iter().map(|v| [0, 1, 2].map(|i| v[i] * scale[i])).collect();
        let corners: Vec<_> = (0..triangles.len() as u32).map(|index| [0, 1, 2].map(|i| 3 * index + i)).collect();
        Self::new(&vertices, &corners).map_err(|error| invalid(error.message))
    }
}

/// Binary files too may start with "solid", so only the whole of a file tells its form.
fn stl(mut bytes: Vec<u8>) -> Result<Vec<Triangle>, String> {
    let text = decode(&bytes[..bytes.len().min(4 * STL_HEADER_BYTES)]);
    let count = bytes.get(STL_HEADER_BYTES - 4..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count));
    let Some(stated) = count.filter(|_| text.contains('\0')) else { return text_stl(&decode(&bytes)) };
    let held = (bytes.len() - STL_HEADER_BYTES) / STL_TRIANGLE_BYTES;
    if held < stated as usize {
        return Err(format!("it is cut short: it holds {held} of its {stated} triangles"));
    }
    check_triangle_count(held)?;
    bytes.truncate(STL_HEADER_BYTES + held * STL_TRIANGLE_BYTES);
    bytes[0] = 0;
    triangles(mesh_loader::stl::from_slice(&bytes))
}

fn text_stl(text: &str) -> Result<Vec<Triangle>, String> {
    // mesh-loader takes a solid for binary data unless it is in lower case and has a name in ASCII.
    let text = text.to_ascii_lowercase();
    if !text.trim_start().starts_with("solid") {
        return Err("it is neither binary STL nor text that starts with 'solid'".into());
    }
    check_triangle_count(text.matches("endfacet").count())?;
    let renamed = |line: &str| ["solid a", "endsolid a"].into_iter().find(|new| line.starts_with(&new[..5]));
    let lines = text.lines().flat_map(|line| [renamed(line.trim_start()).unwrap_or(line), "\n"]);
    let plain: String = lines.collect();
    if !plain.trim_end().ends_with("endsolid a") {
        return Err("it is cut short: it does not end in 'endsolid'".into());
    }
    let found = triangles(mesh_loader::stl::from_slice(plain.as_bytes()))?;
    match found.len() == plain.matches("endfacet").count() {
        true => Ok(found),
        false => Err("its first facet is malformed".into()),
    }
}

fn obj(text: &str) -> Result<Vec<Triangle>, String> {
    // mesh-loader passes over lines that it does not know, and refuses faces that differ in having normals.
    let (mut plain, mut count) = (String::with_capacity(text.len()), 0);
    for (line, number) in text.replace("\\\n", " ").lines().zip(1..) {
        let mut words = line.split('#').next().unwrap_or(line).split_whitespace();
        match words.next() {
            Some("v") => plain.extend(["v"].into_iter().chain(words).flat_map(|word| [word, " "])),
            Some("f") => {
                count += words.clone().count().saturating_sub(2);
                check_triangle_count(count)?;
                let corners = words.filter_map(|corner| corner.split('/').next());
                plain.extend(["f"].into_iter().chain(corners).flat_map(|word| [word, " "]));
            }
            None | Some("vn" | "vt" | "vp" | "p" | "l" | "g" | "o" | "s" | "mg" | "usemtl" | "mtllib" | "usemap") => {}
            Some(word) => return Err(format!("line {number}: '{word}' is not supported; export plain polygons")),
        }
        plain.push('\n');
    }
    triangles(mesh_loader::obj::from_slice(plain.as_bytes(), None, |_| Ok([])))
}

fn triangles(loaded: io::Result<mesh_loader::Scene>) -> Result<Vec<Triangle>, String> {
    let meshes = loaded.map_err(|error| error.to_string())?.meshes;
    let faces = meshes.iter().flat_map(|mesh| mesh.faces.iter().map(|face| face.map(|i| mesh.vertices[i as usize])));
    Ok(faces.map(|corners| corners.map(|corner| corner.map(f64::from))).collect())
}
