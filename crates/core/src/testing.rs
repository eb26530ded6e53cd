//! Seeded random robots, shapes and scenes for the property tests.

use std::f64::consts::TAU;
use std::fmt::Write;

use rand::RngExt;

use crate::space::Random;
use crate::{JointKind, Mesh, Object, Pose, Robot, RobotSource, Scene, Shape, Solid};

pub fn vector<const N: usize>(random: &mut Random, size: f64) -> [f64; N] {
    std::array::from_fn(|_| random.random_range(-size..size))
}

pub fn pose(random: &mut Random, size: f64) -> Pose {
    Pose { position: vector(random, size), orientation: vector(random, 1.0) }
}

/// A ring: closed and concave. With `around` below 1 it is an open trough.
pub fn torus(major: f64, minor: f64, around: f64, steps: u32) -> Mesh {
    let (rings, mut vertices, mut triangles) = (steps + 1, Vec::new(), Vec::new());
    for (i, j) in (0..steps).flat_map(|i| (0..rings).map(move |j| (i, j))) {
        let (u, v) = (TAU * f64::from(i) / f64::from(steps), TAU * (around * f64::from(j) / f64::from(steps)).fract());
        vertices.push([(major + minor * v.cos()) * u.cos(), (major + minor * v.cos()) * u.sin(), minor * v.sin()]);
        let (here, next) = (i * rings + j, (i + 1) % steps * rings + j);
        if j < steps {
            triangles.extend([[here, next, next + 1], [here, next + 1, here + 1]]);
        }
    }
    Mesh::new(&vertices, &triangles).unwrap()
}

pub fn octahedron([x, y, z]: [f64; 3]) -> Mesh {
    let vertices = [[x, 0., 0.], [0., y, 0.], [-x, 0., 0.], [0., -y, 0.], [0., 0., z], [0., 0., -z]];
    let triangles: Vec<_> = (0..4).flat_map(|i| [[i, (i + 1) % 4, 4], [(i + 1) % 4, i, 5]]).collect();
    Mesh::new(&vertices, &triangles).unwrap()
}

pub fn shape(random: &mut Random, size: f64) -> Shape {
    let [a, b, c] = std::array::from_fn(|_| size * random.random_range(0.15..1.0));
    match random.random_range(0..7) {
        0 => Shape::Box { size: [2.0 * a, b, c] },
        1 => Shape::Sphere { radius: a / 2.0 },
        2 => Shape::Cylinder { height: 2.0 * a, radius: b / 2.0 },
        3 => Shape::Cone { height: 2.0 * a, radius: b / 2.0 },
        4 => Shape::Mesh(torus(a, a / 4.0, 1.0, 8)),
        5 => Shape::Mesh(torus(a, a / 3.0, 0.6, 6)),
        _ => Shape::Mesh(octahedron([a, b, c])),
    }
}

/// A branching tree with every kind of joint, at random origins and axes. Joint `jN` carries link `lN`.
pub fn urdf(random: &mut Random) -> String {
    let mut text = String::from(r#"<robot name="random"><link name="l0"/>"#);
    let numbers = |v: [f64; 3]| v.map(|x| x.to_string()).join(" ");
    for index in 1..10 {
        let kind = ["revolute", "continuous", "prismatic", "fixed", "revolute"]
            [if index == 1 { 0 } else { random.random_range(0..5) }];
        let parent = if index == 6 { 2 } else { index - 1 };
        let limit = if kind == "prismatic" { 0.3 } else { 2.5 };
        let mimic =
            if index == 8 && kind == "revolute" { r#"<mimic joint="j1" multiplier="-0.7" offset="0.2"/>"# } else { "" };
        let axis = vector::<3>(random, 1.0);
        let axis = if index % 3 == 0 {
            [0.0, 0.0, -1.0]
        } else {
            axis.map(|x| x / axis.iter().map(|x| x * x).sum::<f64>().sqrt())
        };
        let (xyz, rpy, axis) = (numbers(vector(random, 0.3)), numbers(vector(random, 1.5)), numbers(axis));
        write!(
            text,
            r#"<link name="l{index}"/><joint name="j{index}" type="{kind}"><parent link="l{parent}"/><child link="l{index}"/>
            <origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{mimic}
            <limit lower="-{limit}" upper="{limit}" velocity="2" effort="1"/></joint>"#
        )
        .unwrap();
    }
    text + "</robot>"
}

/// The robot of a [`urdf`] with random solids, and the group `arm` of all its joints but `j4`.
pub fn robot(urdf: &str, random: &mut Random) -> Robot {
    let joints = [1, 2, 3, 5, 6, 7, 8, 9].map(|j| format!(r#"<joint name="j{j}"/>"#)).concat();
    let pairs =
        (1..10).map(|l| format!(r#"<disable_collisions link1="l{l}" link2="l{}"/>"#, if l == 6 { 2 } else { l - 1 }));
    let srdf =
        format!(r#"<robot name="random"><group name="arm">{joints}</group>{}</robot>"#, pairs.collect::<String>());
    let mut robot = RobotSource::urdf_text(urdf).srdf_text(srdf).load().unwrap();
    for link in &mut robot.links {
        link.solids =
            (0..random.random_range(1..3)).map(|_| Solid::new(shape(random, 0.07), pose(random, 0.04))).collect();
    }
    robot
}

pub fn scene(random: &mut Random, objects: usize) -> Scene {
    let mut scene = Scene::default();
    for index in 0..objects {
        let shape = if index == 0 { Shape::Plane { coefficients: [0.2, 0.0, 2.0, 1.9] } } else { shape(random, 0.2) };
        let pose = if index == 0 { Pose::IDENTITY } else { pose(random, 1.0) };
        scene.objects.push(Object::new(format!("o{index}"), vec![Solid::new(shape, pose)]));
    }
    scene
}

/// A position for each of the robot's joints.
pub fn positions(robot: &Robot, random: &mut Random) -> Vec<f64> {
    let draw = |joint: &crate::Joint| match joint.kind {
        JointKind::Fixed => 0.0,
        _ => random.random_range(joint.lower.max(-7.0)..joint.upper.min(7.0)),
    };
    robot.joints.iter().map(draw).collect()
}
