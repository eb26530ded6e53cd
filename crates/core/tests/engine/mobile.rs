//! Planar and floating joints.

use k::nalgebra::Vector3;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

fn beam(kind: &str) -> Robot {
    let urdf = format!(
        r#"<robot name="beam"><link name="world"/>
        <link name="beam"><collision><geometry><box size="1.2 0.1 0.1"/></geometry></collision></link>
        <joint name="free" type="{kind}"><parent link="world"/><child link="beam"/><axis xyz="0 0 1"/></joint></robot>"#
    );
    RobotSource::urdf_text(urdf).load().unwrap()
}

#[test]
fn axes_and_transforms_convert_both_ways_and_twists_are_their_derivatives() {
    let (robot, mut random) = (beam("floating"), Xoshiro256PlusPlus::seed_from_u64(0));
    let joint = &robot.multi_axis_joints()[0];
    for round in 0..100 {
        let mut pose = Pose::at([1.0, -2.0, 3.0]);
        pose.orientation = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        if round == 0 {
            pose.orientation = [-0.5, 0.5, 0.5, 0.5];
        }
        let values = joint.values(&pose).unwrap();
        let axes: Vec<_> = joint.axis_names.iter().map(|name| values[name]).collect();
        for found in [joint.pose(&axes), robot.link_poses(&values).unwrap()[1]] {
            assert!(apart(&found, &pose).iter().all(|&off| off < 1e-6));
        }
        let [speeds, gains] = [(); 2].map(|()| [(); 6].map(|()| random.random_range(-1.0..1.0)));
        let after = |t: f64| {
            let positions: Vec<_> = (0..6).map(|i| axes[i] + speeds[i] * t + gains[i] * t * t / 2.0).collect();
            let velocities: Vec<_> = (0..6).map(|i| speeds[i] + gains[i] * t).collect();
            (joint.pose(&positions), joint.twists(&positions, &velocities, &gains))
        };
        let ((now, [velocity, acceleration]), (then, [later, _])) = (after(0.0), after(1e-6));
        let moved =
            [Vector3::from(then.position) - Vector3::from(now.position), (turn(&then) / turn(&now)).imag() * 2.0];
        for i in 0..6 {
            assert!((moved[i / 3][i % 3] * 1e6 - velocity[i]).abs() < 1e-4);
            assert!(((later[i] - velocity[i]) * 1e6 - acceleration[i]).abs() < 1e-4);
        }
    }
    assert!(beam("planar").multi_axis_joints()[0].values(&Pose::at([0.0, 0.0, 0.1])).is_err());
}

#[test]
fn a_beam_turns_to_pass_a_door_and_stays_in_its_workspace() {
    for kind in ["planar", "floating"] {
        let mut desk = Desk::with(beam(kind), options(Cache::InMemory), Scene::default());
        // Far from the origin, where single precision is coarse.
        let at = |x: f64, y: f64| [40.0 + x, y, 0.0];
        desk.scene.objects =
            vec![wall("left", [0.1, 3.0, 3.0], at(0.0, 1.7)), wall("right", [0.1, 3.0, 3.0], at(0.0, -1.7))];
        let joint = &desk.engine.robot().multi_axis_joints()[0];
        let across = |x| joint.values(&Pose { position: at(x, 0.8), orientation: [0.0, 0.0, 1.0, 1.0] }).unwrap();
        let mut request = Request::new("", across(-1.0), Goal::Joints(across(1.0)));
        request.workspace = Some([[38.0, -1.5, -0.3], [42.0, 1.5, 0.3]]);
        let states = drawn(&desk.try_plan(&request).unwrap());
        assert!(
            states
                .iter()
                .all(|state| state["free/y"].abs() <= 1.5 && state.get("free/z").is_none_or(|z| z.abs() < 0.3001))
        );
        request.workspace = Some([[38.0, -1.5, 0.0], [40.0, 1.5, 0.0]]);
        assert_eq!(desk.try_plan(&request).unwrap_err().error.status, Status::GoalOutsideLimits);
    }
}

#[test]
fn a_plane_has_no_edge_to_drive_around() {
    let mut desk = Desk::with(beam("planar"), options(Cache::Off), Scene::default());
    desk.scene.objects.push(Object::new(
        "wall",
        vec![Solid::new(Shape::Plane { coefficients: [1.0, 0.0, 0.0, 0.0] }, Pose::IDENTITY)],
    ));
    let joint = &desk.engine.robot().multi_axis_joints()[0];
    let [start, goal] = [-1.0, 1.0].map(|x| joint.values(&Pose::at([x, 30.0, 0.0])).unwrap());
    let mut request = Request::new("", start, Goal::Joints(goal));
    request.time_limit = Some(std::time::Duration::from_millis(100));
    assert_eq!(desk.try_plan(&request).unwrap_err().error.status, Status::TimedOut);
}

#[test]
fn a_whole_body_drives_to_a_pose_and_a_virtual_joint_leaves_the_cache_valid() {
    let srdf = std::fs::read_to_string(project("urdf/pr2_right_arm.srdf")).unwrap().replace(
        "</robot>",
        r#"<virtual_joint name="base" type="planar" parent_frame="odom" child_link="base_footprint"/>
        <group name="whole_body"><joint name="base"/><group name="right_arm_and_torso"/></group></robot>"#,
    );
    let (folder, standing) = (tempfile::tempdir().unwrap(), robot());
    let cache = || options(Cache::Directory(folder.path().into()));
    let scene = Scene::read(&project("config/desk_scene.yaml"), &standing).unwrap();
    Desk::with(standing, cache(), scene.clone()).plan("under_desk", "in_crate");
    let mobile = RobotSource::urdf_file(project("urdf/pr2_right_arm.urdf")).srdf_text(srdf).load().unwrap();
    let desk = Desk::with(mobile, cache(), scene);
    assert!(desk.engine.robot().world_frame() == "odom" && desk.plan("under_desk", "in_crate").report.recalled);

    let mut start = place(desk.engine.robot(), "under_desk");
    start.extend(desk.engine.robot().multi_axis_joints()[0].values(&Pose::IDENTITY).unwrap());
    let behind_the_desk = Pose::at([2.5, 0.0, 0.6]);
    let plan = desk
        .try_plan(&Request::new("whole_body", start, Goal::Poses(vec![PoseGoal::new("", behind_the_desk)])))
        .unwrap();
    assert_eq!(plan.joint_names[..4], ["base/x", "base/y", "base/theta", "torso_lift_joint"]);
    assert!(apart(desk.tool_path(&plan).last().unwrap(), &behind_the_desk)[0] < 1e-4);
}
