use std::time::Duration;

use hindsight_core::{Goal, Request};

use crate::support::*;

#[test]
fn a_request_keeps_its_values() {
    let goal = Goal::Joints(values(&[("pan", 1.5), ("elbow", 0.001)]));
    let mut expected = Request::new("arm", values(&[("pan", 0.1), ("elbow", -0.2)]), goal);
    expected.planner = "rrt".into();
    expected.time_limit = Some(Duration::from_secs(2));
    expected.velocity_scaling = 0.5;
    assert_eq!(Request::read(&sample_path("request.yaml"), &arm()).unwrap(), expected);
}

#[test]
fn faults_and_what_cannot_be_honoured_are_named() {
    assert_edits_refused(
        "request.yaml",
        &[
            ("group_name", "groupname", &["line 1", "did you mean 'group_name'"]),
            ("[pan, elbow,", "[pan, elbo,", &["did you mean 'elbow'"]),
            ("[pan, elbow,", "[pan, pan,", &["'pan' twice"]),
            ("-0.2, 7", "-0.2", &["3 names and 2 positions"]),
            ("joint_name: elbow", "joint_name: pan", &["'pan' twice"]),
            ("time: 2", "time: -2", &["allowed_planning_time"]),
            ("0.5", "0,5", &["line 4"]),
            ("- joint_constraints", "- position_constraints", &["position"]),
            ("goal_constraints:", "goal_constraints:\n  - {}", &["several goal_constraints"]),
            ("planner_id: rrt", "path_constraints: {orientation_constraints: [{}]}", &["path_constraints"]),
            ("planner_id: rrt", "max_cartesian_speed: 0.1", &["max_cartesian_speed"]),
        ],
    );
    assert_refused(read_as("request.yaml", "group_name: arm"), &["no goal"]);
}
