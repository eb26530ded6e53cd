//! Sensed points as the cubes of a grid that hold them.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::{Iso, Matrix, Vector};
use crate::error::{Error, Status};

pub(crate) const MAX_POINTS: usize = 20_000_000;
/// A cube's index along each axis has this many bits, and the origin is in the middle.
const BITS: u32 = 21;
const MIDDLE: f64 = (1 << (BITS - 1)) as f64;
/// The slots of the table that drops most repeated cubes before they are sorted.
const RECENT: usize = 1 << 13;

/// Solid cubes around sensed points, made by [`Engine::cloud`](crate::Engine::cloud). Clones share their data.
#[derive(Clone)]
pub struct Cloud(Arc<Data>);

struct Data {
    resolution: f64,
    cubes: Cubes,
    prepared: OnceLock<Arc<dyn Any + Send + Sync>>,
}

/// The cubes that hold a cloud's points.
#[derive(Default)]
pub(crate) struct Cubes {
    /// Those that are solid, sorted.
    pub whole: Vec<Cube>,
    /// Those that come so near to the robot that only `parts` of them are solid.
    pub trimmed: Vec<Cube>,
    /// Smaller cubes: the centre, and half the side.
    pub parts: Vec<(Vector, f64)>,
    /// How many points were left out as the robot's own.
    pub robot_points: usize,
}

/// A cube's three indices with their bits interleaved, so that cubes sort along a Z-curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cube(pub u64);

/// Each step moves the bits of an index by this much, and keeps those of the mask.
const SPREADS: [(u32, u64); 5] = [
    (32, 0x001f_0000_0000_ffff),
    (16, 0x001f_0000_ff00_00ff),
    (8, 0x100f_00f0_0f00_f00f),
    (4, 0x10c3_0c30_c30c_30c3),
    (2, 0x1249_2492_4924_9249),
];

impl Cube {
    pub fn new(indices: [u32; 3]) -> Self {
        let spread = |index: u32| SPREADS.iter().fold(index.into(), |x: u64, (shift, mask)| (x | x << shift) & mask);
        Self(spread(indices[0]) | spread(indices[1]) << 1 | spread(indices[2]) << 2)
    }

    pub fn indices(self) -> [u32; 3] {
        let gather = |bits: u64| SPREADS.iter().rev().fold(bits, |x, (shift, mask)| x & mask | (x & mask) >> shift);
        [0, 1, 2].map(|axis| gather(self.0 >> axis) as u32 & ((1 << BITS) - 1))
    }

    /// The low corner of the cube with these indices.
    pub fn corner(indices: [u32; 3], resolution: f64) -> Vector {
        (Vector::from_array(indices.map(f64::from)) - MIDDLE) * resolution
    }

    pub fn centre(self, resolution: f64) -> Vector {
        Self::corner(self.indices(), resolution) + resolution / 2.0
    }

    /// The cubes that hold some points, sorted. A point that is not finite is no measurement. `visit` is given each
    /// of the others in the world's frame, with the indices of its cube.
    pub fn around(
        points: impl Iterator<Item = [f32; 3]>,
        sensor: Iso,
        resolution: f64,
        mut visit: impl FnMut(Vector, [u32; 3]),
    ) -> Result<Vec<Self>, Error> {
        let (turn, shift) = (Matrix::from_quat(sensor.rotation) / resolution, sensor.translation / resolution + MIDDLE);
        let (mut cubes, mut recent) = (Vec::new(), vec![[u32::MAX; 3]; RECENT]);
        for (count, point) in points.enumerate() {
            if count == MAX_POINTS {
                let message = format!("the cloud has more than the limit of {MAX_POINTS} points; crop or thin it");
                return Err(Error::new(Status::TooLarge, message));
            }
            let at = turn * Vector::from_array(point.map(f64::from)) + shift;
            if !(at.cmpge(Vector::ZERO) & at.cmplt(Vector::splat(2.0 * MIDDLE))).all() {
                if point.iter().all(|x| x.is_finite()) {
                    let message = format!("the cloud's point {point:?} is too far from the robot; check its units");
                    return Err(Error::new(Status::InvalidValue, message));
                }
                continue;
            }
            let indices @ [x, y, z] = at.to_array().map(|x| x as u32);
            visit((at - MIDDLE) * resolution, indices);
            if std::mem::replace(&mut recent[(x + 67 * y + 1031 * z) as usize % RECENT], indices) != indices {
                cubes.push(Self::new(indices));
            }
        }
        cubes.sort_unstable();
        cubes.dedup();
        Ok(cubes)
    }
}

impl Cloud {
    pub(crate) fn new(cubes: Cubes, resolution: f64) -> Self {
        Self(Arc::new(Data { resolution, cubes, prepared: OnceLock::new() }))
    }

    /// The side of each cube, in metres.
    pub fn resolution(&self) -> f64 {
        self.0.resolution
    }

    /// The middle of each cube. Of a cube that would touch the robot, only the parts around its points are solid.
    pub fn centres(&self) -> impl ExactSizeIterator<Item = [f64; 3]> {
        let Cubes { whole, trimmed, .. } = &self.0.cubes;
        let cube = |at: usize| whole.get(at).unwrap_or_else(|| &trimmed[at - whole.len()]);
        (0..self.len()).map(move |at| cube(at).centre(self.0.resolution).to_array())
    }

    /// How many cubes it has.
    pub fn len(&self) -> usize {
        self.0.cubes.whole.len() + self.0.cubes.trimmed.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many of the sensor's points were taken to be on the robot or its payload, and left out.
    pub fn robot_points(&self) -> usize {
        self.0.cubes.robot_points
    }

    /// What the checker derives from the cubes, built once however many scenes hold them.
    pub(crate) fn prepared<T: Any + Send + Sync>(&self, build: impl FnOnce(&Cubes, f64) -> T) -> Arc<T> {
        let prepared = self.0.prepared.get_or_init(|| Arc::new(build(&self.0.cubes, self.0.resolution)));
        Arc::clone(prepared).downcast().expect("a cloud is prepared as one type only")
    }
}

impl PartialEq for Cloud {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|cloud| (cloud.0.resolution, &cloud.0.cubes.whole, &cloud.0.cubes.parts));
        Arc::ptr_eq(&self.0, &other.0) || own == others
    }
}

impl fmt::Debug for Cloud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cloud({} cubes of {} m)", self.len(), self.resolution())
    }
}
