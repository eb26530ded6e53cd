use hindsight_core::{Mesh, Object, Pose, Scene, Shape, Solid, Status};

use crate::support::*;

fn read(text: &str) -> Scene {
    Scene::read(&Folder::new().write("scene.yaml", text), &arm()).unwrap()
}

fn triangle(z: f64) -> Shape {
    Shape::Mesh(Mesh::new(&[[0., 0., z], [1., 0., z], [0., 1., z]], &[[0, 1, 2]]).unwrap())
}

#[test]
fn every_shape_keeps_its_size_place_and_frame() {
    let scene = read(&sample("scene.yaml"));
    let [parts, floor, flag] = &scene.objects[..] else { panic!("{scene:?}") };
    let solids = [
        Solid::new(Shape::Box { size: [0.1, 0.2, 0.3] }, Pose::at([0.0, 0.0, 1.0])),
        Solid::new(Shape::Sphere { radius: 0.001 }, Pose { position: [0.25, 0., 0.], orientation: [1., 0., 0., 0.] }),
        Solid::new(Shape::Cylinder { height: 0.4, radius: 0.05 }, Pose::IDENTITY),
        Solid::new(Shape::Cone { height: 0.3, radius: 0.1 }, Pose::IDENTITY),
    ];
    assert_eq!(parts.solids, solids);
    assert_eq!(parts.pose, Pose { position: [-0.5, 2.0, 0.0], orientation: [0.0, 0.0, 1.0, 0.0] });
    let plane = Solid::new(Shape::Plane { coefficients: [0.0, 0.0, 1.0, 0.5] }, Pose::IDENTITY);
    assert_eq!(*floor, Object::new("sol carrelé", vec![plane]));
    assert_eq!((flag.frame.as_str(), &flag.solids[0].shape), ("hand", &triangle(1.0)));
    assert_eq!(scene.allowed_pairs, [("base".into(), "sol carrelé".into())]);
    assert_eq!((scene.padding, scene.link_padding), (0.0, values(&[("fore", 0.02)])));
    assert_eq!(scene.joint_values, values(&[("grip", 0.03)]));
}

#[test]
fn the_output_of_ros2_topic_echo_is_read() {
    let echoed = r#"
world:
  collision_objects:
  - header: {stamp: {sec: 0, nanosec: 0}, frame_id: world}
    id: ball
    type: {key: '', db: ''}
    primitives:
    - {type: 2, dimensions: [0.5], polygon: {points: []}}
    primitive_poses:
    - position: {x: 1.0, y: 2.0, z: 3.0}
      orientation: {x: 0.0, y: 0.0, z: 0.0, w: 1.0}
    subframe_names: []
    operation: "\0"
  octomap:
    origin: {}
    octomap: {binary: false, id: '', resolution: 0.0, data: []}
is_diff: false
---
"#;
    let ball = Solid::new(Shape::Sphere { radius: 0.5 }, Pose::at([1.0, 2.0, 3.0]));
    assert_eq!(read(echoed).objects, [Object::new("ball", vec![ball])]);
    assert_refused(read_as("scene.yaml", echoed.repeat(2)), &["document"]);
}

/// What touches in a scene with these settings and a bead of 1 cm, `gap` above the forearm.
fn contact_with_bead(gap: f64, settings: &str) -> Option<String> {
    let pose = format!("{{position: [0.2, 0, {}]}}", 0.53 + gap);
    let bead = format!("{{id: bead, primitives: [{{type: sphere, dimensions: [0.01]}}], primitive_poses: [{pose}]}}");
    touching(arm(), &read(&format!("world: {{collision_objects: [{bead}]}}\n{settings}")))
}

#[test]
fn padding_keeps_a_link_away() {
    let padded = "link_padding: [{link_name: fore, padding: 0.02}]";
    assert_eq!(contact_with_bead(0.015, ""), None);
    assert_eq!(contact_with_bead(0.015, padded).unwrap(), "bead fore");
    assert_eq!(contact_with_bead(0.025, padded), None);
}

#[test]
fn entries_overrule_defaults_and_false_overrules_true() {
    let entry = |link: &str, on: bool| format!("entry_names: [bead, {link}], entry_values: [[no, {on}], [{on}, no]],");
    let defaults =
        |names: &str, values: &str| format!("default_entry_names: [{names}], default_entry_values: [{values}]");
    for (matrix, touches) in [
        (String::new(), true),
        (entry("fore", true), false),
        (defaults("bead", "true"), false),
        (defaults("fore", "true"), false),
        (defaults("bead, fore", "true, false"), true),
        (defaults("bead, base", "true, false"), false),
        (entry("fore", false) + &defaults("bead", "true"), true),
        (entry("fore", false) + &defaults("fore", "true"), true),
        (entry("base", false) + &defaults("bead", "true"), false),
        (entry("fore", true) + &defaults("bead", "false"), false),
    ] {
        let contact = contact_with_bead(-0.005, &format!("allowed_collision_matrix: {{{matrix}}}"));
        assert_eq!(contact.is_some(), touches, "{matrix}");
    }
    assert_eq!(read(&format!("allowed_collision_matrix: {{{}}}", defaults("fore", "true"))).allowed_with_all, ["fore"]);
}

#[test]
fn no_slip_drops_an_obstacle() {
    assert_edits_refused(
        "scene.yaml",
        &[
            ("collision_objects", "colision_objects", &["line 15", "did you mean 'collision_objects'"]),
            ("world:", "World:", &["did you mean 'world'"]),
            ("primitives", "primitves", &["did you mean 'primitives'"]),
            ("      planes:", "      id: again\n      planes:", &["duplicate", "id"]),
            ("plane_poses: [{}]", "plane_poses: []", &["'sol carrelé'", "plane_poses"]),
            ("    - id: flag", "    - id: bare\n    - id: flag", &["'bare'", "no shape"]),
            ("type: cone", "type: prism", &["'parts'", "'prism'"]),
            ("[0.3, 0.1]", "[0.3, 0,1]", &["'parts'", "cone [height, radius]"]),
            ("[0.3, 0.1]", "[0.3, -0.1]", &["'parts'", "negative"]),
            ("[0.5, 0, 0]", "[0,5, 0, 0]", &["line 18", "3 coordinates"]),
            ("x: 0.25", "x: 0,25", &["line 26"]),
            ("x: 1, y: 0, z: 0, w", "x: 1e-9, y: 0, z: 0, w", &["'parts'", "no rotation"]),
            ("[0, 1, 2]", "[0, 1, 3]", &["'flag'", "vertex 3"]),
            ("frame_id: hand", "frame_id: hnad", &["'flag'", "did you mean 'hand'"]),
            ("name: [grip]", "name: [girp]", &["did you mean 'grip'"]),
            ("[true, false, false]", "[false, false, false]", &["'base' and 'sol carrelé' differ"]),
            ("[true, false, false]", "[true, false]", &["a row and a column"]),
            ("  entry_names", "  default_entry_names: [base]\n  entry_names", &["default_entry_values"]),
            ("link_padding:", "link_padding:\n  - {link_name: fore, padding: 1}", &["'fore' twice"]),
        ],
    );
    assert_refused(read_as("scene.yaml", "\n"), &["empty"]);
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    for (text, name) in [
        ("world: {octomap: {octomap: {id: ColorOcTree, data: [1]}}}", "ColorOcTree"),
        ("world: {collision_objects: [{id: a, operation: 1}]}", "operation"),
        ("link_scale: [{link_name: fore, scale: 1.1}]", "link_scale"),
        (
            "robot_state: {multi_dof_joint_state: {joint_names: [anchor], transforms: [{translation: [1, 0, 0]}]}}",
            "anchor",
        ),
    ] {
        let error = read_as("scene.yaml", text).unwrap_err();
        assert!(error.status == Status::Unsupported && error.message.contains(name), "{error}");
    }
}

#[test]
fn scene_text_is_read_in_its_old_and_new_forms() {
    let post = Pose { position: [0.0, 0.25, 0.0], orientation: [0.0, 0.0, 1.0, 0.0] };
    let solids = [(Shape::Cylinder { height: 0.4, radius: 0.05 }, post), (triangle(0.0), Pose::IDENTITY)];
    let mut shelf = Object::new("étagère haute", solids.map(|(shape, pose)| Solid::new(shape, pose)).into());
    shelf.pose = Pose::at([1.0, 0.0, 0.5]);
    shelf.subframes.insert("hook".into(), Pose::at([0.0, 0.0, 1.0]));
    let bin = Object::new("crate", vec![Solid::new(Shape::Box { size: [0.1, 0.2, 0.3] }, Pose::at([2.0, 0.0, 0.0]))]);
    let shop = Scene::read(&sample_path("shop.scene"), &arm()).unwrap();
    assert_eq!((shop.objects, shop.colors), (vec![shelf, bin], [("crate".into(), [1.0, 0.0, 0.0, 1.0])].into()));
    assert_eq!(
        read_as("shop.scene", edited("shop.scene", "atelier", "")).unwrap(),
        read_as("shop.scene", sample("shop.scene")).unwrap()
    );
    assert_edits_refused(
        "shop.scene",
        &[
            ("cylinder", "cilinder", &["line 6", "'étagère haute'", "did you mean 'cylinder'"]),
            ("0.05", "0,05", &["line 7", "'0,05'"]),
            ("* crate\n1", "* crate\n0", &["line 26", "expected"]),
            ("\n.\n", "\n", &["ends before"]),
            ("* crate", ".\n* crate", &["goes on after"]),
        ],
    );
}
