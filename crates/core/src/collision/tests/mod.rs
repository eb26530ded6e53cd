//! Property tests of the checker, against k, parry and brute force.

mod certification;
mod distances;
mod spheres;
mod states;

use parry3d_f64::math::Pose as Iso;
use rand::SeedableRng;

use super::shapes::parry_solid::ParrySolid;
use super::simd::Width;
use super::{Checker, CompiledGroup, Model, Obstacles};
use crate::space::Random;
use crate::{Robot, Scene, testing};

/// A robot's first group in a scene.
struct Bench {
    model: Model,
    obstacles: Obstacles,
    compiled: CompiledGroup,
    scene: Scene,
}

impl Bench {
    fn new(robot: Robot, scene: Scene, positions: &[f64], width: Width) -> Self {
        let model = Model::new(robot, width);
        let obstacles = Obstacles::new(&model, &scene).unwrap();
        let compiled = CompiledGroup::new(&model, &model.robot.groups[0].joints, positions, &obstacles.rules, 0.0);
        Self { model, obstacles, compiled, scene }
    }

    fn random(seed: u64, width: Width) -> (Self, Random) {
        let mut random = Random::seed_from_u64(seed);
        let robot = testing::robot(&testing::urdf(&mut random), &mut random);
        let mut scene = testing::scene(&mut random, if seed.is_multiple_of(2) { 12 } else { 45 });
        scene.allowed_pairs = vec![("l9".into(), "o1".into()), ("l5".into(), "l0".into())];
        if seed.is_multiple_of(3) {
            scene.padding = 0.004;
            scene.link_padding.insert("l7".into(), 0.02);
        }
        let positions = testing::positions(&robot, &mut random);
        (Self::new(robot, scene, &positions, width), random)
    }

    fn checker(&self, spheres: bool) -> Checker<'_> {
        Checker::new(&self.model, &self.compiled, &self.obstacles, spheres)
    }

    fn state(&self, random: &mut Random) -> Vec<f32> {
        let positions = testing::positions(&self.model.robot, random);
        self.compiled.joints.iter().map(|&joint| positions[joint] as f32).collect()
    }

    fn positions(&self, state: &[f32]) -> Vec<f64> {
        let mut positions = self.compiled.positions.clone();
        self.compiled.joints.iter().zip(state).for_each(|(&joint, &position)| positions[joint] = position.into());
        positions
    }

    /// Whether anything is within `margin`, by parry on every pair, with none of the compiled group's pair lists or
    /// trees.
    fn truly_touches(&self, state: &[f32], margin: f64) -> bool {
        let (robot, scene) = (&self.model.robot, &self.scene);
        let poses = robot.forward(&self.positions(state));
        let mut carrier = vec![0];
        for (index, joint) in robot.joints.iter().enumerate() {
            let planned = self.compiled.joints.contains(&joint.mimic.map_or(index, |mimic| mimic.leader));
            carrier.push(if planned { index + 1 } else { carrier[joint.parent] });
        }
        let allowed =
            |a: &str, b: &str| scene.allowed_pairs.iter().any(|(x, y)| (x == a && y == b) || (x == b && y == a));
        let place = |geometry, pose: Iso| (ParrySolid::new(geometry), pose);
        let links: Vec<_> =
            self.model.solids.iter().map(|s| (s.link, place(&s.geometry, poses[s.link] * s.pose))).collect();
        links.iter().filter(|(link, _)| carrier[*link] != 0).any(|(link, (solid, pose))| {
            let name = &robot.links[*link].name;
            let padding = scene.link_padding.get(name).map_or(scene.padding, |own| own.max(scene.padding));
            let mut obstacles =
                self.obstacles.bodies.iter().filter(|body| !allowed(name, &scene.objects[body.owner].id));
            let mut others = links.iter().filter(|(other, _)| {
                carrier[*other] != carrier[*link]
                    && !self.model.skipped.contains(*link, *other)
                    && !allowed(name, &robot.links[*other].name)
            });
            obstacles.any(|body| {
                solid.touch(pose, &ParrySolid::new(&body.geometry), &body.exact_pose, padding + margin).is_some()
            }) || others.any(|(_, (other, other_pose))| solid.touch(pose, other, other_pose, margin).is_some())
        })
    }
}
