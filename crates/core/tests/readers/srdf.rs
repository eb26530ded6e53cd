use hindsight_core::{Robot, RobotSource, Scene, Status};

use crate::support::*;

fn with_tags(tags: &str) -> Robot {
    arm_source().srdf_text(edited("arm.srdf", "</robot>", &format!("{tags}</robot>"))).load().unwrap()
}

#[test]
fn groups_come_from_chains_joints_links_and_subgroups() {
    let robot = arm();
    let groups = robot.groups().iter().map(|group| format!("{}: {}", group.name, group.joint_names.join(" ")));
    assert_eq!(Vec::from_iter(groups), ["arm: pan elbow", "gripper: grip", "forearm: elbow", "all: pan elbow grip"]);
    assert_eq!(robot.group("arm").unwrap().tip, "hand");
    assert_eq!(robot.group("arm").unwrap().states["raised"], values(&[("pan", 0.5), ("elbow", -1.0)]));
    assert_refused(robot.group("griper"), &["did you mean 'gripper'", "arm, gripper, forearm, all"]);
}

#[test]
fn passive_joints_are_not_planned() {
    assert_eq!(with_tags(r#"<passive_joint name="pan"/>"#).group("all").unwrap().joint_names, ["elbow", "grip"]);
}

#[test]
fn a_group_that_cannot_be_planned_leaves_the_others() {
    let robot = with_tags(
        r#"<virtual_joint name="drive" type="planar" parent_frame="odom" child_link="base"/>
        <group name="mobile"><joint name="drive"/><group name="arm"/></group>
        <group name="orphan"><group name="gone"/></group>
        <group name="circle"><group name="circle"/><joint name="pan"/></group>"#,
    );
    assert_eq!(robot.group("mobile").unwrap_err().status, Status::Unsupported);
    assert_refused(robot.group("mobile"), &["'drive'", "at the root"]);
    assert_refused(robot.group("orphan"), &["'gone'"]);
    assert_eq!(robot.group("circle").unwrap().joint_names, ["pan"]);
}

#[test]
fn what_is_not_used_is_listed() {
    let robot = with_tags(
        r#"<disable_collisions link1="base" link2="cable"/><rotors/>
        <group_state name="lost" group="leg"><joint name="knee" value="1"/></group_state>"#,
    );
    assert_warns(&robot, r#"lacks: {"cable", "knee"}"#);
    assert_warns(&robot, "<rotors> in <robot>, the state 'lost'");
}

#[test]
fn a_virtual_joint_that_cannot_be_used_warns() {
    for (attributes, words) in [
        (r#"type="planar" parent_frame="odom" child_link="world""#, "a <virtual_joint> with no name"),
        (r#"name="v" type="fixed" parent_frame="odom" child_link="fore""#, "'v', which is not above the root link"),
        (r#"name="v" type="plane" parent_frame="odom" child_link="world""#, "the unknown type 'plane'"),
    ] {
        let robot = with_tags(&format!("<virtual_joint {attributes}/>"));
        assert_warns(&robot, words);
        assert!(robot.multi_axis_joints().is_empty());
    }
}

/// What touches when the two fingers overlap.
fn contact_of_closed_fingers(tags: &str) -> Option<String> {
    let urdf = edited("arm.urdf", r#"multiplier="-1""#, r#"multiplier="1""#);
    let srdf = edited("arm.srdf", "</robot>", &format!("{tags}</robot>"));
    let source = RobotSource::urdf_text(urdf).srdf_text(srdf).chain("arm", "base", "left");
    touching(source.load().unwrap(), &Scene::default())
}

#[test]
fn pairs_are_disabled_and_enabled_in_moveits_order() {
    let disable = r#"<disable_collisions link1="right" link2="left"/>"#;
    let by_default = r#"<disable_default_collisions link="left"/>"#;
    let enable = r#"<enable_collisions link1="right" link2="left"/>"#;
    assert_eq!(contact_of_closed_fingers("").unwrap(), "left right");
    assert_eq!(contact_of_closed_fingers(disable), None);
    assert_eq!(contact_of_closed_fingers(by_default), None);
    assert_eq!(contact_of_closed_fingers(&[enable, by_default].concat()).unwrap(), "left right");
    assert_eq!(contact_of_closed_fingers(&[disable, enable].concat()), None);
}

#[test]
fn faults_are_named() {
    let pair = r#"<disable_collisions link1="base" link2="upper""#;
    assert_edits_refused(
        "arm.srdf",
        &[
            (pair, r#"<enable_collisions link1="base" link2="uper""#, &["line 9", "did you mean 'upper'"]),
            ("<disable_collisions", "<enable_colisions", &["did you mean <enable_collisions>"]),
            ("<chain", "<chian", &["line 3", "did you mean <chain>"]),
            (r#"link2="upper""#, "", &["line 9", "'link2'"]),
            (r#"name="forearm""#, r#"name="arm""#, &["two groups are named 'arm'"]),
            ("0.5", "0,5", &["line 7", "'0,5'"]),
            ("0.5", "nan", &["line 7", "finite"]),
        ],
    );
}
