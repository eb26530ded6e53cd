//! Joint limits as makers write them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use hindsight_core::{Error, Robot, RobotSource};

use crate::support::*;

fn load(limits: &str) -> Result<Robot, Error> {
    arm_source().joint_limits_file(Folder::new().write("limits.yaml", limits)).load()
}

#[test]
fn units_anchors_and_parameter_files_are_read() {
    let robot = load(
        "/**:\n ros__parameters:\n  joint_limits:
    pan: &slow {max_velocity: !degrees 90, has_jerk_limits: yes, max_jerk: 1e2}
    elbow: {<<: *slow, has_jerk_limits: false, max_position: !radians pi/4}",
    );
    let robot = robot.unwrap();
    let [pan, elbow] = [1, 2].map(|index| &robot.joints()[index]);
    assert_near(&[pan.max_velocity, elbow.max_velocity, elbow.upper], &[FRAC_PI_2, FRAC_PI_2, FRAC_PI_4]);
    assert_eq!([pan.max_jerk, elbow.max_jerk], [Some(100.0), None]);
}

#[test]
fn what_sets_no_limit_of_this_robot_warns() {
    let robot = load(
        "default_velocity_scaling_factor: 7\njoint_limits:
  pan: {max_velocity: 0.5, has_jerk: false, max_acceleration: 0}
  pan2: {max_velocity: 0.1}
  elbow: {has_jerk: false, has_velocity_limits: true, has_position_limits: false, max_position: 1}",
    );
    let robot = robot.unwrap();
    assert_eq!((robot.joints()[1].max_velocity, robot.default_velocity_scaling()), (0.5, None));
    for words in [
        "lacks these joints: pan2",
        "default_velocity_scaling_factor",
        "has_jerk (of elbow, pan)",
        "has_velocity_limits with no max_velocity (of elbow)",
        "max_acceleration 0 (of pan)",
        "max_position with has_position_limits false (of elbow)",
    ] {
        assert_warns(&robot, words);
    }
}

#[test]
fn what_would_lose_a_limit_is_refused() {
    for (joints, words) in [
        ("{pan2: {max_velocity: 0.1}}", "did you mean 'pan'"),
        ("{pan: {max_velocity:0.125}}", "did you mean 'max_velocity'"),
        ("{pan: {max_speed: 0.1}}", "did you mean 'max_velocity'"),
        ("{pan: {max_velocity: 0.1}, pan: {max_jerk: 1}}", "'pan' is given twice"),
        ("{pan: {max_velocity: !degree 9}}", "did you mean '!degrees'"),
        ("{pan: {has_velocity_limits: maybe, max_velocity: 1}}", "true or false"),
    ] {
        assert_refused(load(&format!("joint_limits: {joints}")), &["limits.yaml", words]);
    }
}

#[test]
fn a_mimic_joints_limits_hold_its_leader() {
    let robot =
        load("joint_limits: {grip: {max_acceleration: 3}, follow: {max_acceleration: 2, max_jerk: 5}}").unwrap();
    let grip = robot.joints().iter().find(|joint| joint.name == "grip").unwrap();
    assert_eq!((grip.max_acceleration, grip.max_jerk), (2.0, Some(5.0)));
}

#[test]
fn a_urdfs_own_limits_are_all_read() {
    let limits = r#"velocity="-0.25" acceleration="4" deceleration="3" jerk="50""#;
    let robot = RobotSource::urdf_text(edited("arm.urdf", r#"velocity="1.5""#, limits)).load().unwrap();
    let elbow = &robot.joints()[2];
    assert_eq!((elbow.max_velocity, elbow.max_acceleration, elbow.max_jerk), (0.25, 3.0, Some(50.0)));
}

#[test]
fn a_urdf_limit_that_is_not_applied_warns() {
    for (old, new, words) in [
        (r#"soft_lower_limit="-1.75""#, r#"soft_lower_limit="3""#, "joint 'elbow': its soft limits are not applied"),
        (r#"type="revolute""#, r#"type="continuous""#, "joint 'elbow': it is continuous"),
        (r#"type="revolute""#, r#"type="spherical""#, "joint 'elbow': it is spherical"),
    ] {
        assert_warns(&RobotSource::urdf_text(edited("arm.urdf", old, new)).load().unwrap(), words);
    }
}
