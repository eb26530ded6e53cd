use super::{Cloud, Mesh, Pose};

/// A shape around its own origin, in metres. Cylinders and cones run along z and are centred on the origin.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A box.
    Box {
        /// The full length of each side.
        size: [f64; 3],
    },
    /// A ball.
    Sphere {
        /// Its radius.
        radius: f64,
    },
    /// A cylinder.
    Cylinder {
        /// Its full height.
        height: f64,
        /// Its radius.
        radius: f64,
    },
    /// A cone with its tip towards +z.
    Cone {
        /// Its full height.
        height: f64,
        /// The radius of its base.
        radius: f64,
    },
    /// The unbounded surface `ax + by + cz + d = 0`. The robot may be on either side. For scenes only.
    Plane {
        /// a, b, c and d.
        coefficients: [f64; 4],
    },
    /// Triangles: a solid if they are closed, and a surface if not.
    Mesh(Mesh),
    /// Sensed points. For scenes only.
    Cloud(Cloud),
}

/// A shape placed in the frame of a link or an object.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solid {
    /// What it is.
    pub shape: Shape,
    /// Where it is.
    pub pose: Pose,
}

impl Solid {
    /// Places a shape.
    pub fn new(shape: Shape, pose: Pose) -> Self {
        Self { shape, pose }
    }

    /// Says what is wrong with a solid that cannot be used.
    pub(crate) fn validate(&self) -> Result<(), String> {
        let sizes = |kind: &str, sizes: &[f64]| match sizes.iter().all(|x| x.is_finite() && *x >= 0.0) {
            true => Ok(()),
            false => Err(format!("its {kind} has the dimensions {sizes:?}; each must be finite and not negative")),
        };
        self.pose.validate()?;
        match self.shape {
            Shape::Box { size } => sizes("box", &size),
            Shape::Sphere { radius } => sizes("sphere", &[radius]),
            Shape::Cylinder { height, radius } => sizes("cylinder", &[height, radius]),
            Shape::Cone { height, radius } => sizes("cone", &[height, radius]),
            Shape::Plane { coefficients: c }
                if c.iter().all(|x| x.is_finite()) && c[0].hypot(c[1]).hypot(c[2]) > 1e-12 =>
            {
                Ok(())
            }
            Shape::Plane { coefficients } => Err(format!(
                "its plane has the coefficients {coefficients:?}; they must be finite, with a, b or c not 0"
            )),
            Shape::Mesh(_) | Shape::Cloud(_) => Ok(()),
        }
    }
}
