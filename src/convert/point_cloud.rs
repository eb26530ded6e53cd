//! The points in a `PointCloud2`, whatever its layout.

use sensor_msgs::msg::PointField;
use sensor_msgs::msg::rmw::PointCloud2;

/// Where a coordinate is in a point, and how it is stored.
#[derive(Clone, Copy)]
struct Coordinate {
    offset: usize,
    is_double: bool,
    is_big_endian: bool,
}

impl Coordinate {
    fn read(self, point: &[u8]) -> f32 {
        let bytes = &point[self.offset..];
        match (self.is_double, self.is_big_endian) {
            (false, false) => f32::from_le_bytes(bytes.as_chunks().0[0]),
            (false, true) => f32::from_be_bytes(bytes.as_chunks().0[0]),
            (true, false) => f64::from_le_bytes(bytes.as_chunks().0[0]) as f32,
            (true, true) => f64::from_be_bytes(bytes.as_chunks().0[0]) as f32,
        }
    }
}

pub fn points(cloud: &PointCloud2) -> Result<impl Iterator<Item = [f32; 3]>, String> {
    let [width, height, step, row_step] =
        [cloud.width, cloud.height, cloud.point_step, cloud.row_step].map(|n| n as usize);
    let (data, is_empty) = (cloud.data.as_slice(), width * height == 0);
    let coordinate = |name: &str| {
        let field = cloud.fields.iter().find(|field| field.name.to_string() == name);
        let field = field.filter(|field| [PointField::FLOAT32, PointField::FLOAT64].contains(&field.datatype));
        let (offset, is_double) =
            field.map_or((step, false), |field| (field.offset as usize, field.datatype == PointField::FLOAT64));
        let fits = is_empty || offset + if is_double { 8 } else { 4 } <= step;
        let found = fits.then_some(Coordinate { offset, is_double, is_big_endian: cloud.is_bigendian });
        found.ok_or_else(|| format!("it needs a FLOAT32 or FLOAT64 field '{name}' within its point_step"))
    };
    let (coordinates, row) = ([coordinate("x")?, coordinate("y")?, coordinate("z")?], width * step);
    // Some drivers leave row_step at 0.
    let row_step = if row_step == 0 || height == 1 { row } else { row_step };
    if !is_empty
        && (row_step < row
            || (height - 1).checked_mul(row_step).is_none_or(|before| before.saturating_add(row) > data.len()))
    {
        return Err(format!("its {} bytes do not hold {height} rows of {width} points of {step} bytes", data.len()));
    }
    let rows = data.chunks(row_step.max(1)).take(if is_empty { 0 } else { height });
    Ok(rows
        .flat_map(move |bytes| bytes[..row].chunks_exact(step))
        .map(move |point| coordinates.map(|one| one.read(point))))
}
