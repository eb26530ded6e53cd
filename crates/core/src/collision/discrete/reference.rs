//! The `mesh` checker: one state at a time, in double precision, on parry alone.

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};

use super::findings::Target;
use super::kernel::Pass;
use crate::collision::model::robot::Model;
use crate::collision::shapes::parry_solid::ParrySolid;
use crate::geometry::{Iso, Vector};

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
