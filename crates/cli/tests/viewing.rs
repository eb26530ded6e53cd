//! `hindsight demo`, and what the command line makes of its files: views, clouds and poses.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

const PLAN: &str = "plan --urdf pr2_right_arm.urdf --srdf pr2_right_arm.srdf --scene desk_scene.yaml --json";

/// The exit status, stdout and stderr.
fn run(folder: &Path, line: &str) -> (i32, String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_hindsight")).current_dir(folder).args(line.split(' ')).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

fn json(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&run(folder, line).1).unwrap()
}

#[test]
fn the_demo_needs_no_file_and_overwrites_none() {
    let folder = tempdir().unwrap();
    let (status, out, _) = run(folder.path(), "demo");
    assert!(status == 0 && out.contains("a search") && out.contains("the memory"), "{out}");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    assert_eq!([0, 1].map(|_| run(folder.path(), "demo --files own").0), [0, 2]);
}

#[test]
fn a_view_moves_the_tip_to_a_pose_goal_and_a_cloud_blocks_it() {
    let scratch = tempdir().unwrap();
    run(scratch.path(), "demo --files own");
    let folder = scratch.path().join("own");
    let request = fs::read_to_string(folder.join("desk_request.yaml")).unwrap();
    let goal = "goal_constraints: [{position_constraints: [{link_name: r_gripper_palm_link, constraint_region:
        {primitives: [{type: sphere, dimensions: [0.001]}], primitive_poses: [{position: [0.6, 0.1, 1.0]}]}}]}]";
    fs::write(folder.join("pose.yaml"), format!("{}{goal}", request.split("goal_constraints").next().unwrap()))
        .unwrap();
    // A repeated flag's last value holds.
    let row = json(&folder, &format!("{PLAN} --request none.yaml --request pose.yaml --view motion.glb"));
    assert_eq!(row["status"], "solved");

    let bytes = fs::read(folder.join("motion.glb")).unwrap();
    let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&bytes[..4], word(4), word(8)), (&b"glTF"[..], 2, bytes.len()));
    let (gltf, data): (Value, _) = (serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap(), 28 + word(12));
    let index = |value: &Value| value.as_u64().unwrap() as usize;
    let is_palm = |channel: &&Value| gltf["nodes"][index(&channel["target"]["node"])]["name"] == "r_gripper_palm_link";
    let channel = gltf["animations"][0]["channels"].as_array().unwrap().iter().find(is_palm).unwrap();
    let accessor = &gltf["accessors"][index(&gltf["animations"][0]["samplers"][index(&channel["sampler"])]["output"])];
    assert_eq!(index(&accessor["count"]), row["trajectory"]["time"].as_array().unwrap().len());
    let view = &gltf["bufferViews"][index(&accessor["bufferView"])];
    let last = data + index(&view["byteOffset"]) + index(&view["byteLength"]) - 12;
    assert!((0..3).all(|i| (f32::from_bits(word(last + 4 * i) as u32) - [0.6, 0.1, 1.0][i]).abs() < 1e-3));

    fs::write(folder.join("seen.pcd"), "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 1\nDATA ascii\n0.6 0.1 1\n")
        .unwrap();
    let row = json(&folder, &format!("{PLAN} --request pose.yaml --cloud seen.pcd"));
    assert!(row["status"] == "goal_in_collision" && row["message"].as_str().unwrap().contains("seen.pcd"), "{row}");
}

#[test]
fn an_include_that_matches_nothing_is_reported() {
    let folder = tempdir().unwrap();
    let robot = |body: &str| format!(r#"<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{body}</robot>"#);
    fs::write(folder.path().join("part_1.xacro"), robot(r#"<link name="a"/>"#)).unwrap();
    let includes = r#"<xacro:include filename="part_*.xacro"/><xacro:include filename="tool_*.xacro"/>"#;
    fs::write(folder.path().join("robot.xacro"), robot(includes)).unwrap();
    let (_, out, error) = run(folder.path(), "check --urdf robot.xacro --json");
    assert!(error.contains("tool_*") && !error.contains("part_*"), "{error}");
    assert_eq!(serde_json::from_str::<Value>(&out).unwrap()["links"]["a"]["orientation"][3], 1.0);
}
