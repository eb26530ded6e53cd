//! The `mesh` checker: one state at a time, in double precision, on parry alone.

use std::f64::consts::FRAC_PI_2;

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::query;
use parry3d_f64::shape::SharedShape;

use super::findings::Target;
use super::kernel::Pass;
use crate::collision::model::robot::Model;
use crate::collision::rigid::{Bounds, widen};
use crate::collision::shapes::convex_pieces::ConvexPieces;
use crate::geometry::{Iso, Rotation, Vector};

/// A shape as parry's shape.
pub(crate) struct ParrySolid {
    geometry: ConvexPieces,
    shape: SharedShape,
    /// parry's cylinders and cones run along y.
    upright: Iso,
}

impl ParrySolid {
    pub fn new(geometry: &ConvexPieces) -> Self {
        let onto_z = Iso::from_rotation(Rotation::from_rotation_x(FRAC_PI_2));
        let (shape, upright) = match *geometry {
            ConvexPieces::Box { half: [x, y, z] } => (SharedShape::cuboid(x.into(), y.into(), z.into()), Iso::IDENTITY),
            ConvexPieces::Ball { radius } => (SharedShape::ball(radius.into()), Iso::IDENTITY),
            ConvexPieces::Cylinder { half, radius } => (SharedShape::cylinder(half.into(), radius.into()), onto_z),
            ConvexPieces::Cone { half, radius } => (SharedShape::cone(half.into(), radius.into()), onto_z),
            ConvexPieces::Mesh(ref hulls) => {
                let vertices = || hulls.vertices.iter().copied().map(widen).collect();
                let build = || SharedShape::trimesh(vertices(), hulls.triangles.clone()).expect("a mesh has triangles");
                (hulls.parry.get_or_init(build).clone(), Iso::IDENTITY)
            }
            ConvexPieces::Cloud(ref voxels) => {
                let cuboid = |leaf: &Bounds| {
                    let half = leaf.size() / 2.0;
                    (Iso::from_translation(leaf.centre()), SharedShape::cuboid(half.x, half.y, half.z))
                };
                let build = || SharedShape::compound(voxels.leaves(|_| true).map(cuboid).collect());
                (voxels.parry.get_or_init(build).clone(), Iso::IDENTITY)
            }
        };
        Self { geometry: geometry.clone(), shape, upright }
    }

    fn bounds(&self, pose: &Iso) -> Aabb {
        self.shape.compute_aabb(&(*pose * self.upright))
    }

    /// If two solids are within `margin` of each other or one is inside the other, a point near there.
    pub fn touch(&self, pose: &Iso, other: &Self, other_pose: &Iso, margin: f64) -> Option<Vector> {
        let overlap = self.bounds(pose).loosened(margin).intersection(&other.bounds(other_pose))?;
        let (a, b) = (*pose * self.upright, *other_pose * other.upright);
        // A pair that parry has no test for counts as touching.
        let touches = match margin > 0.0 {
            true => query::distance(&a, &*self.shape, &b, &*other.shape).map_or(true, |found| found.distance <= margin),
            false => {
                query::intersection_test(&a, &*self.shape, &b, &*other.shape).map_or(true, |found| found.intersecting)
            }
        };
        let inside = |inner: &ConvexPieces, inner_pose: &Iso, outer: &ConvexPieces, outer_pose: &Iso| {
            let relative = outer_pose.inv_mul(inner_pose);
            inner
                .find_seed(&outer.bounds(0).placed(&relative.inverse().into(), 0.0), |seed| {
                    outer.contains(relative.transform_point(seed))
                })
                .is_some()
        };
        (touches
            || inside(&self.geometry, pose, &other.geometry, other_pose)
            || inside(&other.geometry, other_pose, &self.geometry, pose))
        .then(|| overlap.center())
    }
}

/// A link's body that touches a target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touching {
    pub body: u32,
    pub target: Target,
    pub point: Vector,
}

pub(crate) struct Reference {
    links: Vec<ParrySolid>,
    obstacles: Vec<(ParrySolid, Iso, Aabb)>,
}

impl Reference {
    pub fn new(pass: &Pass<'_>) -> Self {
        let place = |body: &crate::collision::model::body::Body| {
            let solid = ParrySolid::new(&body.geometry);
            let bounds = solid.bounds(&body.exact_pose);
            (solid, body.exact_pose, bounds)
        };
        Self {
            links: pass.compiled.bodies.iter().map(|body| ParrySolid::new(&body.geometry)).collect(),
            obstacles: pass.obstacles.bodies.iter().map(place).collect(),
        }
    }

    /// What touches at a state. `pairs` counts the pairs that parry is asked about.
    pub fn check(
        &self,
        model: &Model,
        pass: &Pass<'_>,
        state: impl Iterator<Item = f32>,
        pairs: &mut u64,
    ) -> Option<Touching> {
        let (compiled, mut positions) = (pass.compiled, pass.compiled.positions.clone());
        compiled.joints.iter().zip(state).for_each(|(&joint, position)| positions[joint] = position.into());
        let link_poses = model.robot.forward(&positions);
        let poses: Vec<_> = compiled.mounts.iter().map(|&(link, pose)| link_poses[link] * pose).collect();
        let bounds: Vec<_> = self.links.iter().zip(&poses).map(|(solid, pose)| solid.bounds(pose)).collect();
        for cluster in &compiled.clusters {
            for (bit, &body) in cluster.members.iter().enumerate() {
                let index = body as usize;
                let link = compiled.bodies[index].owner;
                let obstacles =
                    (0..).zip(&self.obstacles).map(|(i, (s, pose, bounds))| (Target::Obstacle(i), s, pose, bounds));
                let links =
                    (0..self.links.len()).map(|i| (Target::Robot(i as u32), &self.links[i], &poses[i], &bounds[i]));
                let padded = bounds[index].loosened(compiled.rules.padding[link].into());
                for (target, solid, pose, _) in obstacles.chain(links).filter(|other| padded.intersects(other.3)) {
                    if pass.members(cluster, target) >> bit & 1 == 0 {
                        continue;
                    }
                    *pairs += 1;
                    if let Some(point) = self.links[index].touch(&poses[index], solid, pose, pass.padding(body, target))
                    {
                        return Some(Touching { body, target, point });
                    }
                }
            }
        }
        None
    }
}
