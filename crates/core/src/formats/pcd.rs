//! Reads the points of a PCD file, the Point Cloud Library's format.

use std::collections::HashMap;
use std::path::Path;

use crate::error::{Error, Status};
use crate::formats::text::{decode, read_bytes};
use crate::geometry::{Cloud, MAX_POINTS};
use crate::text::{check_count, in_file};

impl Cloud {
    /// The points of an ASCII or binary PCD file.
    ///
    /// # Errors
    /// The file is malformed, compressed or too large.
    pub fn read_points(path: &Path) -> Result<Vec<[f32; 3]>, Error> {
        read_bytes(path).and_then(|bytes| parse(&bytes)).map_err(in_file(Status::InvalidScene, path))
    }
}

/// Where x, y and z are in a point.
struct Layout {
    points: usize,
    /// For each of the three, the numbers before it, the bytes before it, and its own bytes.
    places: [[usize; 3]; 3],
    /// The numbers and the bytes of a point.
    totals: [usize; 2],
}

fn parse(bytes: &[u8]) -> Result<Vec<[f32; 3]>, String> {
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let mut length = 0;
    let last = lines.find(|line| {
        length += line.len();
        line.starts_with(b"DATA")
    });
    match last.map(|line| line[4..].trim_ascii()) {
        Some(b"binary") => binary(&layout(&String::from_utf8_lossy(&bytes[..length]))?, &bytes[length..]),
        Some(b"binary_compressed") => Err("compressed PCD is not supported; save it as binary or ascii".into()),
        _ => ascii(&decode(bytes)),
    }
}

fn layout(text: &str) -> Result<Layout, String> {
    let lines = text.lines().take_while(|line| !line.starts_with("DATA")).map(str::split_whitespace);
    let header: HashMap<_, Vec<_>> = lines.filter_map(|mut words| Some((words.next()?, words.collect()))).collect();
    let words = |key: &str| header.get(key).ok_or_else(|| format!("it is no PCD file: its header lacks {key}"));
    let numbers = |key: &str| {
        let number = |word: &&str| word.parse::<u32>().map(|x| x as usize).map_err(|_| format!("{key} has '{word}'"));
        words(key)?.iter().map(number).collect::<Result<Vec<_>, String>>()
    };
    let (fields, types, sizes) = (words("FIELDS")?, words("TYPE")?, numbers("SIZE")?);
    let counts = if header.contains_key("COUNT") { numbers("COUNT")? } else { vec![1; fields.len()] };
    if [types.len(), sizes.len(), counts.len()] != [fields.len(); 3] || sizes.iter().any(|&size| size > 8) {
        return Err("its SIZE, TYPE and COUNT must each have one valid entry for each of its FIELDS".into());
    }
    let before = |end: usize| [counts[..end].iter().sum(), (0..end).map(|at| counts[at] * sizes[at]).sum()];
    let place = |name: &str| {
        let is_float = |&at: &usize| types[at] == "F" && counts[at] == 1 && matches!(sizes[at], 4 | 8);
        let at = fields.iter().position(|field| *field == name).filter(is_float);
        at.map(|at| [before(at)[0], before(at)[1], sizes[at]]).ok_or(format!("it needs a field '{name}' of TYPE F"))
    };
    let is_origin =
        |view: &Vec<&str>| view.iter().map(|word| word.parse()).eq([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0].map(Ok));
    if !header.get("VIEWPOINT").is_none_or(is_origin) {
        tracing::warn!("the PCD file's VIEWPOINT is not applied; its points are taken as they are written");
    }
    let points = *numbers("POINTS")?.first().ok_or("POINTS has no number")?;
    check_count("points", points, MAX_POINTS)?;
    Ok(Layout { points, places: [place("x")?, place("y")?, place("z")?], totals: before(fields.len()) })
}

fn binary(layout: &Layout, data: &[u8]) -> Result<Vec<[f32; 3]>, String> {
    let point = |bytes: &[u8]| {
        layout.places.map(|[_, offset, size]| match size {
            4 => f32::from_le_bytes(bytes[offset..].as_chunks().0[0]),
            _ => f64::from_le_bytes(bytes[offset..].as_chunks().0[0]) as f32,
        })
    };
    // The Point Cloud Library pads its binary files with zeros.
    let surplus = data.get(layout.points.saturating_mul(layout.totals[1])..).unwrap_or_default();
    if surplus.len() >= layout.totals[1] && surplus.iter().any(|&byte| byte != 0) {
        return Err(format!("its header promises {} points, and it has more", layout.points));
    }
    counted(layout, data.chunks_exact(layout.totals[1]).take(layout.points).map(point).collect())
}

fn ascii(text: &str) -> Result<Vec<[f32; 3]>, String> {
    let layout = layout(text)?;
    let data = (1..).zip(text.lines()).skip_while(|(_, line)| !line.starts_with("DATA")).skip(1);
    let point = |(number, line): (usize, &str)| {
        let words: Vec<_> = line.split_whitespace().collect();
        if words.len() != layout.totals[0] {
            return Err(format!("line {number} has {} numbers, and a point has {}", words.len(), layout.totals[0]));
        }
        let [x, y, z] = layout.places.map(|[at, ..]| {
            words[at].parse().map_err(|_| format!("line {number}: '{}' is no number; write 0.5", words[at]))
        });
        Ok([x?, y?, z?])
    };
    counted(&layout, data.filter(|(_, line)| !line.trim().is_empty()).map(point).collect::<Result<_, _>>()?)
}

fn counted(layout: &Layout, points: Vec<[f32; 3]>) -> Result<Vec<[f32; 3]>, String> {
    match points.len() == layout.points {
        true => Ok(points),
        false => Err(format!("its header promises {} points, and it has {}", layout.points, points.len())),
    }
}
