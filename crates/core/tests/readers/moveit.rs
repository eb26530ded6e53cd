//! What MoveIt's types mean, beyond the plain values that `scenes` and `requests` check.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use hindsight_core::moveit::{self, CollisionObject, LiveState, Octomap, Operation, SceneEditor};
use hindsight_core::*;

use crate::support::*;

fn scene(text: &str) -> Result<Scene, Error> {
    Scene::read(&Folder::new().write("scene.yaml", text), &arm())
}

fn request(text: &str, robot: &Robot, scene: &mut Scene) -> Result<Request, Error> {
    Request::read_into(&Folder::new().write("request.yaml", text), robot, scene)
}

/// The fields of an object with one ball.
fn ball(id: &str, pose: &str) -> String {
    format!("id: '{id}', primitives: [{{type: sphere, dimensions: [0.01]}}], primitive_poses: [{pose}]")
}

fn carrying(objects: &[String]) -> String {
    let payloads: Vec<_> = objects.iter().map(|object| format!("{{link_name: hand, object: {{{object}}}}}")).collect();
    format!("goal_state: raised\nstart_state: {{attached_collision_objects: [{}]}}", payloads.join(", "))
}

fn position_goal(link: &str, frame: &str) -> String {
    let region = format!("constraint_region: {{{}}}", ball("", "{position: [0, 0, 1]}").replace("id: '', ", ""));
    format!(
        "goal_constraints: [{{position_constraints: [{{link_name: {link}, header: {{frame_id: {frame}}}, {region}}}]}}]"
    )
}

fn only_pose(request: &Request) -> &PoseGoal {
    let Goal::Poses(poses) = &request.goal else { panic!("{request:?}") };
    &poses[0]
}

#[test]
fn a_quaternion_of_zeros_is_no_rotation() {
    let zeros = "{position: [1, 2, 3], orientation: [0, 0, 0, 0]}";
    let read = scene(&format!("world: {{collision_objects: [{{pose: {zeros}, {}}}]}}", ball("a", zeros))).unwrap();
    assert_eq!([read.objects[0].pose, read.objects[0].solids[0].pose], [Pose::at([1.0, 2.0, 3.0]); 2]);
    let text = edited("shop.scene", "0 0 1 0", "0 0 0 0");
    let read = Scene::read(&Folder::new().write("shop.scene", text), &arm()).unwrap();
    assert_eq!(read.objects[0].solids[0].pose, Pose::at([0.0, 0.25, 0.0]));

    let within = "absolute_x_axis_tolerance: 1, absolute_y_axis_tolerance: 1, absolute_z_axis_tolerance: 1";
    let level = format!("{{orientation_constraints: [{{orientation: {{}}, {within}}}]}}");
    let text = format!("cartesian_path: {{waypoints: [{zeros}]}}\npath_constraints: {level}");
    let read = request(&text, &arm(), &mut Scene::default()).unwrap();
    assert_eq!(read.goal, Goal::Cartesian(CartesianMove::new("", vec![Pose::at([1.0, 2.0, 3.0])])));
    assert_eq!(read.path_constraints[0].orientation, Pose::IDENTITY.orientation);
}

#[test]
fn a_goal_may_be_a_named_state() {
    let read = |text| request(text, &arm(), &mut Scene::default());
    assert_eq!(read("goal_state: raised").unwrap().goal, Goal::Named("raised".into()));
    assert_refused(read("goal_state: raised\ngoal_constraints: [{}]"), &["goal_state", "give one"]);
}

#[test]
fn a_planned_motion_may_limit_a_links_speed() {
    let text = "goal_state: raised\nmax_cartesian_speed: 0.1\ncartesian_speed_limited_link: fore";
    let read = request(text, &arm(), &mut Scene::default()).unwrap();
    assert_eq!((read.max_cartesian_speed, read.cartesian_speed_limited_link.as_str()), (Some(0.1), "fore"));
}

#[test]
fn no_object_replaces_another_for_want_of_its_own_id() {
    for id in ["cup", ""] {
        let mut untouched = Scene::default();
        let twice = carrying(&[ball(id, "{}"), ball(id, "{position: [1, 0, 0]}")]);
        assert_refused(request(&twice, &arm(), &mut untouched), &["two objects"]);
        assert_eq!(untouched, Scene::default());
        assert_refused(
            scene(&format!("world: {{collision_objects: [{{{0}}}, {{{0}}}]}}", ball(id, "{}"))),
            &["two objects"],
        );
    }
    let mut nameless = scene(&format!("world: {{collision_objects: [{{{}}}]}}", ball("", "{}"))).unwrap();
    assert_refused(request(&carrying(&[ball("", "{}")]), &arm(), &mut nameless), &["no id"]);
}

#[test]
fn an_object_in_a_links_frame_is_picked_up_from_where_the_scene_puts_it() {
    let object = format!("{{header: {{frame_id: fore}}, pose: {{position: [0, 0, 0.3]}}, {}}}", ball("cup", "{}"));
    let mut read = scene(&format!("world: {{collision_objects: [{object}]}}")).unwrap();
    let robot = arm();
    let link = |name: &str, at: &JointValues| {
        robot.link_poses(at).unwrap()[robot.links().iter().position(|link| link.name == name).unwrap()]
    };
    let expected = link("fore", &JointValues::new()).compose(&Pose::at([0.0, 0.0, 0.3]));
    let text = carrying(&["id: cup".into()])
        .replace("start_state: {", "start_state: {joint_state: {name: [pan], position: [1]}, ");
    let start = request(&text, &robot, &mut read).unwrap().start;
    assert_near(&link("hand", &start).compose(&read.attached[0].object.pose).position, &expected.position);
}

#[test]
fn objects_subframes_and_fixed_frames_are_frames_of_a_request() {
    let slot = "subframe_names: [slot], subframe_poses: [{position: [0, 0.5, 0]}]";
    let objects =
        format!("{{{}, {slot}}}, {{{}}}", ball("rack", "{position: [1, 0, 0]}"), ball("peg", "{position: [2, 0, 0]}"));
    let fixed = "fixed_frame_transforms: [{header: {frame_id: bench}, transform: {translation: [0, 2, 0]}}]";
    let colors = "object_colors: [{id: rack, color: {r: 1, g: 0.5, a: 1}}]";
    let mut read = scene(&format!("world: {{collision_objects: [{objects}]}}\n{fixed}\n{colors}")).unwrap();
    assert_eq!(read.colors["rack"], [1.0, 0.5, 0.0, 1.0]);
    for (frame, expected) in [("rack/slot", [1.0, 0.5, 1.0]), ("peg", [2.0, 0.0, 1.0]), ("/bench", [0.0, 2.0, 1.0])] {
        let found = request(&position_goal("hand", frame), &arm(), &mut read).unwrap();
        assert_eq!((only_pose(&found).frame.as_str(), only_pose(&found).pose), ("", Pose::at(expected)), "{frame}");
    }
    let held = carrying(&["id: rack".into()]).replace("goal_state: raised", &position_goal("rack/slot", "room"));
    let found = request(&held, &arm(), &mut read).unwrap();
    assert_eq!((only_pose(&found).link.as_str(), only_pose(&found).offset), ("rack", Pose::at([0.0, 0.5, 0.0])));
    assert_refused(request(&position_goal("hand", "rack/hole"), &arm(), &mut read), &["'rack/hole'"]);
}

#[test]
fn spare_zeros_and_unknown_touch_links_are_left_out() {
    let padded = ball("cup", "{}").replace("[0.01]", "[0.01, 0, 0]");
    let text = carrying(&[padded]).replace("link_name: hand", "link_name: hand, touch_links: [left, thumb]");
    let mut read = Scene::default();
    request(&text, &arm(), &mut read).unwrap();
    assert_eq!(read.attached[0].touch_links, ["left"]);
    assert_eq!(read.attached[0].object.solids[0].shape, Shape::Sphere { radius: 0.01 });
}

#[test]
fn a_floating_joint_goes_by_moveits_variable_names() {
    let srdf = edited("arm.srdf", "type=\"fixed\"", "type=\"floating\"");
    let robot = arm_source().srdf_text(srdf).load().unwrap();
    let variables =
        [("trans_x", 1.0), ("rot_x", 0.0), ("rot_y", 0.0), ("rot_z", FRAC_1_SQRT_2), ("rot_w", FRAC_1_SQRT_2)];
    let read = |variables: &[(&str, f64)]| {
        let joints: Vec<_> =
            variables.iter().map(|(name, at)| format!("{{joint_name: anchor/{name}, position: {at}}}")).collect();
        request(
            &format!("goal_constraints: [{{joint_constraints: [{}]}}]", joints.join(", ")),
            &robot,
            &mut Scene::default(),
        )
    };
    let Goal::Joints(goal) = read(&variables).unwrap().goal else { panic!() };
    assert_eq!(goal.keys().collect::<Vec<_>>(), ["anchor/pitch", "anchor/roll", "anchor/x", "anchor/yaw"]);
    assert_near(&goal.into_values().collect::<Vec<_>>(), &[0.0, 0.0, 1.0, FRAC_PI_2]);
    assert_refused(read(&variables[..4]), &["only some", "anchor/rot_x"]);
    let state = "multi_dof_joint_state: {header: {frame_id: map}, joint_names: [anchor], transforms: [{}]}";
    assert_refused(
        request(&format!("goal_state: raised\nstart_state: {{{state}}}"), &robot, &mut Scene::default()),
        &["'map'"],
    );
}

/// An octomap's bytes, from the root down to the node that holds the eight cells nearest the origin in +x, +y and +z.
fn octomap(binary: bool, last: &[u8]) -> Result<Scene, Error> {
    let inner =
        |child: u8| if binary { (3_u16 << (2 * child)).to_le_bytes().into() } else { vec![0, 0, 0, 0, 1 << child] };
    let bytes = [7].into_iter().chain([0; 14]).flat_map(inner).chain(last.iter().copied());
    let data: Vec<_> = bytes.map(u8::cast_signed).collect();
    let map = format!("{{id: OcTree, binary: {binary}, resolution: 0.5, data: {data:?}}}");
    scene(&format!("world: {{octomap: {{origin: {{position: [0, 0, 3]}}, octomap: {map}}}}}"))
}

#[test]
fn an_octomaps_occupied_cells_are_read_from_both_encodings() {
    // Child 0 is free, and children 1 and 6 are occupied.
    let leaf = |log_odds: f32| [&log_odds.to_le_bytes()[..], &[0]].concat();
    let full = [vec![0, 0, 0, 0, 0b0100_0011], leaf(-2.0), leaf(3.5), leaf(0.1)].concat();
    for read in [octomap(true, &[0b1001, 0b10_0000]), octomap(false, &full)] {
        let [object] = &read.unwrap().objects[..] else { panic!() };
        let Shape::Cloud(cloud) = &object.solids[0].shape else { panic!() };
        assert_eq!((object.pose, cloud.resolution()), (Pose::at([0.0, 0.0, 3.0]), 0.5));
        assert_eq!(cloud.centres().collect::<Vec<_>>(), [[0.75, 0.25, 0.25], [0.25, 0.75, 0.75]]);
        assert_eq!(Octomap::of(object).unwrap().data[28..], [3, 0, 0b1000, 0b10_0000]);
    }
    assert_refused(octomap(true, &[0]), &["ends before"]);
    assert_refused(octomap(true, &[0, 0, 0]), &["goes on after"]);
    assert_refused(octomap(true, &[3, 0, 2, 0]), &["16 levels"]);
    let eighth =
        scene("world: {octomap: {octomap: {id: OcTree, binary: true, resolution: 0.001, data: [2, 0]}}}").unwrap();
    assert_eq!(eighth.objects[0].solids[1], Solid::new(Shape::Box { size: [32.768; 3] }, Pose::at([-16.384; 3])));
    assert_eq!(Octomap::of(&eighth.objects[0]).unwrap().data, [2, 0]);
}

#[test]
fn a_diff_removes_and_adds_in_its_own_order_and_keeps_the_payloads() {
    let object = |operation, id: &str| CollisionObject {
        id: id.into(),
        operation,
        primitives: vec![moveit::SolidPrimitive {
            r#type: "2".into(),
            dimensions: vec![0.1; 3],
            polygon: Default::default(),
        }],
        ..Default::default()
    };
    let (robot, mut held) = (arm(), Scene::default());
    request(&carrying(&[ball("cup", "{}")]), &robot, &mut held).unwrap();
    for is_diff in [true, false] {
        let live = LiveState { transforms: Box::new(|_, _| None), stale_joints: Vec::new() };
        let (mut editor, mut diff) =
            (SceneEditor::new(&robot, held.clone(), Some(live)), moveit::PlanningScene::default());
        diff.is_diff = is_diff;
        diff.world.collision_objects =
            vec![object(Operation::Add, "old"), object(Operation::Remove, ""), object(Operation::Add, "new")];
        diff.apply(&mut editor).unwrap();
        assert_eq!(
            editor.scene.objects,
            [Object::new("new", vec![Solid::new(Shape::Sphere { radius: 0.1 }, Pose::IDENTITY)])]
        );
        assert_eq!(editor.scene.attached, held.attached);
    }
}
