//! `Robot::link_poses` against k, on random trees.

use hindsight_core::{JointKind, JointValues, RobotSource};
use k::nalgebra::{Quaternion, UnitQuaternion, Vector3};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Joint `jN` carries link `lN`. Children come before their parents, and some joints mimic `j1`.
fn random_tree(random: &mut Xoshiro256PlusPlus) -> String {
    let segments = (1..random.random_range(2..20)).rev().map(|index| {
        let kind = ["continuous", "revolute", "prismatic", "fixed"][random.random_range(0..index.min(4))];
        let parent = random.random_range(0..index);
        let mimics = index > 1 && kind != "fixed" && random.random_bool(0.2);
        let mimic = if mimics { r#"<mimic joint="j1" multiplier="-0.5" offset="0.25"/>"# } else { "" };
        let [xyz, rpy, axis] =
            [1.0, 3.2, 2.0].map(|size: f64| [(); 3].map(|()| random.random_range(-size..size).to_string()).join(" "));
        format!(
            r#"<joint name="j{index}" type="{kind}"><parent link="l{parent}"/><child link="l{index}"/>{mimic}
            <origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/><limit lower="-3" upper="3" velocity="1"/></joint>
            <link name="l{index}"/>"#
        )
    });
    format!(r#"<robot name="tree">{}<link name="l0"/></robot>"#, segments.collect::<String>())
}

#[test]
fn link_poses_agree_with_k() {
    for seed in 0..200 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let urdf = random_tree(&mut random);
        let robot = RobotSource::urdf_text(&urdf).load().unwrap();
        let chain = k::Chain::<f64>::from(&urdf_rs::read_from_string(&urdf).unwrap());
        let moving = robot.joints().iter().filter(|joint| joint.kind != JointKind::Fixed);
        let state: JointValues = moving.map(|joint| (joint.name.clone(), random.random_range(-3.0..3.0))).collect();
        for (name, &position) in &state {
            chain.find(name).unwrap().set_joint_position(position).unwrap();
        }
        chain.update_transforms();
        for (link, pose) in robot.links().iter().zip(robot.link_poses(&state).unwrap()).skip(1) {
            let expected = chain.find(&link.name.replace('l', "j")).unwrap().world_transform().unwrap();
            let turn = UnitQuaternion::from_quaternion(Quaternion::from(pose.orientation));
            let shift = (expected.translation.vector - Vector3::from(pose.position)).norm();
            let twist = (expected.rotation.inverse() * turn).imag().norm();
            assert!(shift < 1e-12 && twist < 1e-12, "seed {seed}, {}: {shift} m, {twist}", link.name);
        }
    }
}
