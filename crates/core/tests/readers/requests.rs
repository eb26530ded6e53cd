use std::time::Duration;

use hindsight_core::*;

use crate::support::*;

#[test]
fn a_request_keeps_its_values() {
    let goal = Goal::Joints(values(&[("pan", 1.5), ("elbow", 0.001)]));
    let mut expected = Request::new("arm", values(&[("pan", 0.1), ("elbow", -0.2)]), goal);
    expected.planner = "rrt".into();
    expected.time_limit = Some(Duration::from_secs(2));
    expected.joint_tolerances = vec![[("pan".into(), [0.0, 0.01])].into()];
    expected.velocity_scaling = 0.5;
    assert_eq!(Request::read(&sample_path("request.yaml"), &arm()).unwrap(), expected);
}

#[test]
fn poses_constraints_and_payloads_keep_their_values() {
    let (path, mut scene) = (sample_path("pose_request.yaml"), Scene::default());
    let request = Request::read_into(&path, &arm(), &mut scene).unwrap();
    let mut point = PoseGoal::position("hand", [0.3, 0.1, 0.5]);
    (point.frame, point.offset, point.region) =
        ("base".into(), Pose::at([0.05, 0.0, 0.0]), Region::Box([0.01, 0.02, 0.1]));
    let mut level = PoseGoal::new("hand", Pose::IDENTITY);
    (level.region, level.orientation_tolerance, level.angles) = (Region::Anywhere, [0.1, 0.2, 4.0], Angles::EulerXyz);
    let joints = Goal::Joints(values(&[("pan", 1.0), ("elbow", 0.0)]));
    assert_eq!(request.goal, Goal::AnyOf(vec![Goal::Poses(vec![point, level]), joints]));
    assert_eq!(
        request.path_constraints,
        [OrientationConstraint::new("hand", Pose::IDENTITY.orientation, [0.3, 0.3, 4.0])]
    );
    assert_eq!(request.workspace, Some([[-1.0, -2.0, 0.0], [1.0, 2.0, 3.0]]));
    let mut cup =
        Attached::new("hand", Object::new("cup", vec![Solid::new(Shape::Sphere { radius: 0.02 }, Pose::IDENTITY)]));
    cup.object.pose = Pose::at([0.1, 0.0, 0.0]);
    cup.touch_links = vec!["left".into()];
    assert_eq!(scene.attached, [cup]);
    assert_refused(Request::read(&path, &arm()), &["attached_collision_objects"]);

    let text = "cartesian_path: {link_name: hand, waypoints: [{position: [1, 2, 3]}], min_fraction: 0.5}\nmax_cartesian_speed: 0.1";
    let mut line = CartesianMove::new("hand", vec![Pose::at([1.0, 2.0, 3.0])]);
    (line.min_fraction, line.max_speed) = (0.5, Some(0.1));
    assert_eq!(Request::read(&Folder::new().write("line.yaml", text), &arm()).unwrap().goal, Goal::Cartesian(line));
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
            ("- joint_constraints", "- position_constraints", &["joint_name"]),
            ("goal_constraints:", "goal_constraints:\n  - {}", &["no goal"]),
            ("planner_id: rrt", "path_constraints: {orientation_constraints: [{}]}", &["orientation"]),
            ("planner_id: rrt", "path_constraints: {position_constraints: [{}]}", &["constraint_region"]),
            ("planner_id: rrt", "path_constraints: {visibility_constraints: [{}]}", &["along the path"]),
            ("- joint_constraints", "- visibility_constraints", &["visibility_constraints"]),
            ("planner_id: rrt", "cartesian_path: {}", &["both"]),
        ],
    );
    assert_refused(read_as("request.yaml", "group_name: arm"), &["no goal"]);
}
