//! Limits and Cartesian moves on a ball that slides along x and z, so that its joint positions are its place.

use std::time::Duration;

use super::*;

/// `x` and `z` are put into those joints' tags.
fn gantry(reach: f64, [x, z]: [&str; 2], scene: Scene) -> Desk {
    let slide = |name: &str, [parent, child]: [&str; 2], axis: &str, more: &str| {
        format!(
            r#"<joint name="{name}" type="prismatic"><parent link="{parent}"/><child link="{child}"/><axis xyz="{axis}"/>
            <limit lower="-{reach}" upper="{reach}" velocity="1" effort="1"/>{more}</joint>"#
        )
    };
    let urdf = format!(
        r#"<robot name="gantry"><link name="base"/><link name="rail"/>
        <link name="ball"><collision><geometry><sphere radius="0.01"/></geometry></collision></link>{}{}</robot>"#,
        slide("x", ["base", "rail"], "1 0 0", x),
        slide("z", ["rail", "ball"], "0 0 1", z),
    );
    let source = RobotSource::urdf_text(urdf).chain("both", "base", "ball").chain("lift", "rail", "ball");
    Desk::with(source.load().unwrap(), options(Cache::Off), scene)
}

fn at([x, z]: [f64; 2]) -> JointValues {
    [("x".into(), x), ("z".into(), z)].into()
}

fn through(waypoints: &[[f64; 2]]) -> Request {
    let poses = waypoints.iter().map(|&[x, z]| Pose::at([x, 0.0, z])).collect();
    Request::new("both", at([0.0; 2]), Goal::Cartesian(CartesianMove::new("", poses)))
}

fn carrying() -> Scene {
    let mut scene = Scene::default();
    scene.attached.push(Attached::new("ball", wall("parcel", [0.1; 3], [0.0, 0.0, -0.1])));
    scene
}

#[test]
fn a_cartesian_move_reaches_a_waypoint_at_which_it_turns() {
    for end in [[0.0, 0.0], [0.0, 0.0005], [0.0, 0.02], [0.04, 0.04], [0.08, 0.01]] {
        let plan = gantry(1.0, [""; 2], Scene::default()).try_plan(&through(&[[0.04, 0.0], end])).unwrap();
        let nearest = drawn(&plan).iter().map(|state| (state["x"] - 0.04).hypot(state["z"])).fold(1.0, f64::min);
        assert!(nearest < 0.0015, "{end:?}: {nearest}");
    }
}

#[test]
fn a_cartesian_move_keeps_within_a_soft_limit() {
    let soft = r#"<safety_controller soft_lower_limit="-0.5" soft_upper_limit="0.5" k_velocity="1"/>"#;
    let desk = gantry(1.0, [soft, ""], Scene::default());
    desk.try_plan(&through(&[[0.49, 0.0], [0.0, 0.3]])).unwrap();
    let failure = desk.try_plan(&through(&[[0.9, 0.0], [0.0, 0.3]])).unwrap_err();
    assert_eq!(failure.error.status, Status::CartesianIncomplete);
}

#[test]
fn a_payload_that_rests_on_a_tables_side_is_not_pushed_through_its_top() {
    let mut scene = carrying();
    // The parcel is 0.1 mm deep in its side, and reaches 4 mm below its top.
    scene.objects.push(wall("table", [0.5, 1.0, 0.2], [0.2999, 0.0, -0.246]));
    let desk = gantry(1.0, [""; 2], scene);
    let plan = |x: f64| desk.engine.plan(&desk.world(), &through(&[[x, 0.0]])).map_err(|failure| failure.error.status);
    assert!(plan(-0.2).is_ok());
    assert_eq!(plan(0.8).unwrap_err(), Status::CartesianIncomplete);
}

#[test]
fn a_long_cartesian_move_with_a_payload_times_out() {
    let mut request = through(&[[900.0, 0.0], [-900.0, 0.0]].repeat(5000));
    request.time_limit = Some(Duration::from_millis(20));
    assert_eq!(gantry(1000.0, [""; 2], carrying()).try_plan(&request).unwrap_err().error.status, Status::TimedOut);
}

#[test]
fn a_joint_outside_the_group_cannot_carry_it_past_the_edge_of_a_plane() {
    let (mut scene, floor) = (Scene::default(), Shape::Plane { coefficients: [0.0, 0.0, 1.0, 0.0] });
    scene.objects.push(Object::new("floor", vec![Solid::new(floor, Pose::IDENTITY)]));
    let desk = gantry(1.0, [""; 2], scene);
    for (x, status) in [(2.0, Status::TimedOut), (10.0, Status::InvalidValue)] {
        let mut request = Request::new("lift", at([x, 0.5]), Goal::Joints(at([x, -0.5])));
        request.time_limit = Some(Duration::from_millis(20));
        assert_eq!(desk.try_plan(&request).unwrap_err().error.status, status);
    }
}

#[test]
fn a_mimic_keeps_its_top_speed_and_its_range_gets_a_warning() {
    let desk = gantry(1.0, ["", r#"<mimic joint="x" multiplier="4"/>"#], Scene::default());
    assert!(desk.engine.robot().warnings().iter().any(|warning| warning.contains("mimic 'z'")));
    let plan = desk.try_plan(&Request::new("both", at([-0.2, 0.0]), Goal::Joints(at([0.2, 0.0])))).unwrap();
    let fastest = plan.trajectory.velocities.concat().into_iter().fold(0.0, f64::max);
    assert!((0.24..0.2501).contains(&fastest), "{fastest}");
}

#[test]
fn a_joint_range_or_a_region_decides_the_way_around_and_a_straight_move_has_none() {
    let mut scene = Scene::default();
    scene.objects.push(wall("post", [0.2; 3], [0.0; 3]));
    let gantry = gantry(1.0, ["", ""], scene);
    let across = Request::new("both", at([-0.5, 0.0]), Goal::Joints(at([0.5, 0.0])));
    let plan = |request: &Request| gantry.engine.plan(&gantry.world(), request);
    for side in [1.0, -1.0] {
        let (mut ranged, mut boxed, mut region) =
            (across.clone(), across.clone(), PoseGoal::position("", [0.0, 0.0, 0.06 * side]));
        ranged.path_joint_ranges.insert("z".into(), [0.06 * side - 0.07, 0.06 * side + 0.07]);
        region.region = Region::Box([1.0, 1.0, 0.07]);
        boxed.path_regions.push(region);
        for mut request in [ranged, boxed] {
            let heights: Vec<_> = drawn(&plan(&request).unwrap()).iter().map(|state| side * state["z"]).collect();
            assert!(heights.iter().all(|z| (-0.01..=0.13).contains(z)) && heights.iter().any(|z| *z >= 0.11));
            request.goal = Goal::Joints(at([0.5, 0.2 * side]));
            assert_eq!(plan(&request).unwrap_err().error.status, Status::GoalViolatesConstraint);
        }
    }
    let mut straight = across;
    straight.straight_only = true;
    assert_eq!(plan(&straight).unwrap_err().error.status, Status::StraightLineBlocked);
}
