use std::f64::consts::FRAC_PI_2;

use hindsight_core::{JointKind, Pose, Robot, RobotSource, Shape, Solid};

use crate::support::*;

fn load_edited(old: &str, new: &str) -> Robot {
    RobotSource::urdf_text(edited("arm.urdf", old, new)).load().unwrap()
}

fn position(robot: &Robot, link: &str, state: &[(&str, f64)]) -> [f64; 3] {
    let index = robot.links().iter().position(|other| other.name == link).unwrap();
    robot.link_poses(&values(state)).unwrap()[index].position
}

/// Each joint that moves, with its position, speed and acceleration limits.
fn limits(robot: &Robot) -> Vec<(&str, JointKind, [f64; 4])> {
    let moving = robot.joints().iter().filter(|joint| joint.kind != JointKind::Fixed);
    moving.map(|j| (j.name.as_str(), j.kind, [j.lower, j.upper, j.max_velocity, j.max_acceleration])).collect()
}

#[test]
fn primitives_keep_their_sizes_and_places() {
    let robot = arm();
    assert_eq!(robot.name(), "bras articulé");
    let base = [
        Solid::new(Shape::Box { size: [0.3, 0.2, 0.1] }, Pose::at([0.0, 0.0, 0.05])),
        Solid::new(Shape::Sphere { radius: 0.04 }, Pose::at([-0.5, 0.0, 0.05])),
    ];
    assert_eq!(robot.links()[1].solids, base);
    assert_eq!(robot.links()[2].solids[0].shape, Shape::Cylinder { height: 0.3, radius: 0.03 });
    assert_warns(&robot, "no <collision>, so are not checked: hand");
    assert!(!robot.warnings().iter().any(|warning| warning.contains("not used")));
}

#[test]
fn limits_come_from_the_urdf() {
    let robot = arm();
    let expected = [
        ("pan", JointKind::Continuous, [f64::NEG_INFINITY, f64::INFINITY, 1.0, 1.0]),
        ("elbow", JointKind::Revolute, [-2.0, 2.0, 1.5, 1.0]),
        ("grip", JointKind::Prismatic, [0.02, 0.05, 0.1, 1.0]),
    ];
    assert_eq!(limits(&robot)[..3], expected);
    assert_warns(&robot, "no velocity limit for pan:");
    assert_warns(&robot, "no acceleration limit for pan, elbow, grip:");
}

#[test]
fn joint_limits_file_overrules_the_urdf() {
    let robot = arm_source().joint_limits_file(sample_path("joint_limits.yaml")).load().unwrap();
    let expected = [
        ("pan", JointKind::Revolute, [-3.0, 3.0, 2.5, 1.0]),
        ("elbow", JointKind::Revolute, [-2.0, 2.0, 1.5, 4.0]),
        ("grip", JointKind::Prismatic, [0.02, 0.05, 0.1, 0.25]),
    ];
    assert_eq!(limits(&robot)[..3], expected);
    assert_eq!([robot.joints()[1].max_jerk, robot.joints()[2].max_jerk], [None, Some(100.0)]);
    assert_eq!([robot.default_velocity_scaling(), robot.default_acceleration_scaling()], [Some(0.1), None]);
}

#[test]
fn bad_joint_limits_are_named() {
    assert_edits_refused(
        "joint_limits.yaml",
        &[
            ("elbow:", "elbwo:", &["did you mean 'elbow'"]),
            ("max_jerk", "max_velocty", &["line 9", "did you mean 'max_velocity'"]),
            ("4.0", "-4.0", &["'elbow'", "positive"]),
            ("4.0", "4,5", &["line 8"]),
            ("4.0", "!turns 90", &["line 8", "!turns"]),
            ("min_position: -3", "min_position: 4", &["'pan'", "min_position"]),
        ],
    );
}

#[test]
fn links_move_about_normalized_axes_and_mimics_follow() {
    let state = [("pan", FRAC_PI_2), ("elbow", -FRAC_PI_2), ("grip", 0.04), ("follow", 9.0)];
    assert_near(&position(&arm(), "left", &state), &[-0.04, 0.0, 0.9]);
    assert_near(&position(&arm(), "right", &state), &[0.041, 0.0, 0.9]);
    assert_near(&position(&arm(), "left", &[]), &[0.4, 0.02, 0.5]);
    assert_refused(arm().link_poses(&values(&[("pam", 0.0)])), &["did you mean 'pan'"]);
    assert_refused(arm().link_poses(&values(&[("pan", f64::NAN)])), &["'pan'", "finite"]);
}

#[test]
fn a_mimic_of_a_mimic_follows_the_first_leader() {
    let robot = load_edited(
        r#"<child link="left"/>"#,
        r#"<child link="left"/><mimic joint="pan" multiplier="2" offset="0.03"/>"#,
    );
    assert_near(&position(&robot, "right", &[("pan", 0.0)]), &[0.4, -0.031, 0.5]);
    let [x, y, _] = position(&robot, "right", &[("pan", 0.5)]);
    assert_near(&[x.hypot(y)], &[0.4_f64.hypot(1.031)]);
}

#[test]
fn a_quaternion_turns_an_origin_from_version_1_1() {
    let text = edited("arm.urdf", r#"rpy="0 0 0""#, r#"quat_xyzw="0 0 1 0""#);
    assert_refused(read_as("arm.urdf", &text), &["quat_xyzw needs"]);
    let robot = RobotSource::urdf_text(text.replace("<robot ", r#"<robot version="1.1" "#)).load().unwrap();
    assert_near(&position(&robot, "hand", &[]), &[-0.4, 0.0, 0.5]);
}

#[test]
fn names_may_hold_any_text() {
    let text = sample("arm.urdf").replace(r#""fore""#, r#""bras/avant &lt;é&gt; &amp; &quot;l'autre&quot;""#);
    assert_eq!(RobotSource::urdf_text(text).load().unwrap().links()[3].name, r#"bras/avant <é> & "l'autre""#);
}

#[test]
fn with_no_srdf_a_group_is_a_chain() {
    let robot = arm_source().chain("lower", "upper", "left").load().unwrap();
    let group = robot.group("lower").unwrap();
    assert_eq!((group.joint_names.join(" ").as_str(), group.tip.as_str()), ("elbow grip", "left"));
    assert_eq!(arm_source().load().unwrap().group("").unwrap().joint_names, ["pan", "elbow", "grip"]);
    assert_refused(arm_source().chain("lower", "upper", "lfet").load(), &["'lower'", "did you mean 'left'"]);
}

#[test]
fn a_floating_joint_is_six_axes_of_its_group() {
    let source = RobotSource::urdf_text(edited("arm.urdf", r#"type="fixed""#, r#"type="floating""#));
    let robot = source.chain("free", "world", "hand").chain("held", "base", "hand").load().unwrap();
    assert_eq!(
        robot.group("free").unwrap().joint_names.join(" "),
        "mount/x mount/y mount/z mount/yaw mount/pitch mount/roll pan elbow"
    );
    assert_eq!(robot.group("held").unwrap().joint_names, ["pan", "elbow"]);
}

#[test]
fn no_slip_drops_or_moves_geometry() {
    let ball = r#"<collision><geometry><sphere radius="0.01"/></geometry></collision>"#;
    assert_edits_refused(
        "arm.urdf",
        &[
            (ball, &ball.replace("collision", "colision"), &["link 'left'", "line 15", "did you mean <collision>"]),
            (ball, &ball.replace("collision", "COLLISION"), &["did you mean <collision>"]),
            (ball, &ball.replace("collision", "collider"), &["link 'left'", "<link><collision><geometry>"]),
            (ball, &format!("<visual>{ball}</visual>"), &["link 'left'", "move it"]),
            (ball, "<collision/>", &["needs a <geometry>"]),
            ("<transmission", &format!("{ball}<transmission"), &["move it"]),
            ("</geometry>", r#"</geometry><geometry><sphere radius="1"/></geometry>"#, &["only one"]),
            ("</geometry>", r#"<sphere radius="1"/></geometry>"#, &["must hold one"]),
            ("<box ", "<ellipsoid ", &["link 'base'", "ellipsoid"]),
            ("<cylinder", "<capsule", &["link 'upper'", "capsule"]),
            ("<origin xyz", "<orign xyz", &["did you mean <origin>"]),
            ("<origin xyz", "<origin xzy", &["did you mean 'xyz'"]),
            ("<mimic", "<mimick", &["joint 'follow'", "did you mean <mimic>"]),
            ("0.3 0.2 0.1", "0.3 0,2 0.1", &["line 5", "'0,2'", "point"]),
            ("0.3 0.2 0.1", "0.3 0.2 x 0.1", &["line 5", "'x'"]),
            ("0.3 0.2 0.1", "0.3 nan 0.1", &["line 5", "finite"]),
            ("0.3 0.2 0.1", "0.3 -0.2 0.1", &["link 'base'", "negative"]),
        ],
    );
}

#[test]
fn a_broken_tree_or_joint_is_named() {
    assert_edits_refused(
        "arm.urdf",
        &[
            ("continuous", "continous", &["joint 'pan'", "did you mean 'continuous'"]),
            ("continuous", "revolute", &["joint 'pan'", "needs a <limit>"]),
            ("0 0 2", "0 0 0", &["joint 'pan'", "axis"]),
            (r#"lower="-2""#, r#"lower="3""#, &["joint 'elbow'", "lower one first"]),
            (r#"lower="-2""#, r#"lower="-inf""#, &["joint 'elbow'", "finite"]),
            (r#"joint="grip""#, r#"joint="follow""#, &["joint 'follow'", "loop"]),
            (r#"joint="grip""#, r#"joint="gone""#, &["'gone'"]),
            (r#"<parent link="fore"/>"#, r#"<parent link="gone"/>"#, &["'wrist'", "'gone'"]),
            (r#"<parent link="fore"/>"#, r#"<parent link="left"/>"#, &["loop"]),
            (r#"<child link="right"/>"#, r#"<child link="left"/>"#, &["'left'", "two joints"]),
            (r#"name="wrist""#, r#"name="pan""#, &["two joints are named 'pan'"]),
            (r#"name="world""#, r#"name="base""#, &["two links are named 'base'"]),
            ("<gazebo", r#"<link name="loose"/><gazebo"#, &["no parent", "loose"]),
            ("</link>", "", &["not well-formed"]),
        ],
    );
    assert_refused(RobotSource::urdf_file("absent.urdf").load(), &["absent.urdf", "cannot read"]);
}

#[test]
fn what_is_no_part_of_urdf_is_listed() {
    let robot =
        load_edited(r#"<box size="0.3 0.2 0.1"/></geometry>"#, r#"<box size="1 1 1" scale="2"/></geometry><bumper/>"#);
    assert_warns(&robot, "not used: 'scale' of <box>, <bumper> in <collision>");
}

#[test]
fn a_fault_outside_what_planning_uses_stops_nothing() {
    let sloppy =
        edited("arm.urdf", "<visual>", r#"<inertial><mass value="heavy"/></inertial><visual><origin xyz="1"/>"#);
    assert_eq!(read_as("arm.urdf", sloppy).unwrap(), read_as("arm.urdf", sample("arm.urdf")).unwrap());
}
