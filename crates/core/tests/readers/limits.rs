//! Each stated limit refuses what is past it.

use std::fs::File;

use hindsight_core::{Mesh, RobotSource};

use crate::support::*;

fn chain(joints: usize) -> String {
    let segment = |i: usize| {
        let ends = format!(r#"<parent link="l{i}"/><child link="l{}"/>"#, i + 1);
        format!(r#"<link name="l{}"/><joint name="j{i}" type="continuous">{ends}</joint>"#, i + 1)
    };
    format!(r#"<robot name="r"><link name="l0"/>{}</robot>"#, (0..joints).map(segment).collect::<String>())
}

#[test]
fn joints_and_groups() {
    assert_eq!(RobotSource::urdf_text(chain(1000)).load().unwrap().joints().len(), 1000);
    assert_refused(RobotSource::urdf_text(chain(1001)).load(), &["limit of 1000 joints"]);
    assert_refused(read_as("arm.srdf", format!("<robot>{}</robot>", "<group/>".repeat(257))), &["limit of 256 groups"]);
}

#[test]
fn reach() {
    assert_edits_refused(
        "arm.urdf",
        &[
            (r#"xyz="0 0 0.4""#, r#"xyz="0 0 1e300""#, &["'fore'", "100000 m"]),
            (r#"radius="0.04""#, r#"radius="1e9""#, &["'base'", "100000 m"]),
            (r#"upper="0.05""#, r#"upper="1e9""#, &["'left'", "100000 m"]),
            (r#"multiplier="-1""#, r#"multiplier="-1e9""#, &["'follow'", "multiplier"]),
        ],
    );
}

#[test]
fn file_size() {
    let folder = Folder::new();
    let path = folder.path().join("huge.stl");
    File::create(&path).unwrap().set_len((256 << 20) + 1).unwrap();
    assert_refused(Mesh::read(&path, [1.0; 3]), &["huge.stl", "limit of 256 MiB"]);
}

#[test]
fn triangles_and_objects() {
    let fan = format!("v 0 0 0\nf{}", " 1".repeat(2_000_003));
    assert_refused(read_as("plate.obj", fan), &["limit of 2000000 triangles"]);
    assert_refused(read_as("shop.scene", "* a\n0\n".repeat(100_001)), &["limit of 100000 objects"]);
}

#[test]
fn xml_nesting_and_expansion() {
    let deep = format!("<robot>{}{}</robot>", "<a>".repeat(100_000), "</a>".repeat(100_000));
    for name in ["arm.urdf", "arm.srdf", "plate.dae"] {
        assert_refused(read_as(name, &deep), &["limit of 256 levels"]);
        assert_refused(read_as(name, r#"<!DOCTYPE robot [<!ENTITY a "b">]><robot>&a;</robot>"#), &["entities"]);
    }
}

#[test]
fn macro_expansion() {
    let level = |i: usize| format!(r#"<x:macro name="m{}">{}</x:macro>"#, i + 1, format!("<x:m{i}/>").repeat(10));
    let macros = format!(r#"<x:macro name="m0"><gazebo/></x:macro>{}"#, (0..12).rev().map(level).collect::<String>());
    let robot = |call| {
        format!(r#"<robot name="r" xmlns:x="http://www.ros.org/wiki/xacro"><link name="a"/>{macros}{call}</robot>"#)
    };
    assert_refused(read_as("arm.xacro", robot("<x:m12/>")), &["limit of 10000000 steps"]);
    read_as("arm.xacro", robot(r#"<x:m2/><x:if value="0"><x:m12/></x:if>"#)).unwrap();
}

#[test]
fn macro_expressions() {
    let nested = format!("{}1{}", "(".repeat(2000), ")".repeat(2000));
    for (expression, words) in [
        ("'a' * 10 ** 12", "steps"),
        ("len(range(10 ** 12))", "steps"),
        ("'1'.zfill(10 ** 12)", "steps"),
        ("[0 for a in range(9999) for b in range(9999)]", "steps"),
        ("(lambda f: f(f))(lambda f: f(f))", "1000 levels"),
        ("[a.append(a) or a for a in [[]]]", "1000 levels"),
        (&nested, "1000 levels"),
    ] {
        assert_refused(read_as("arm.xacro", xacro_document(&format!(r#"<a v="${{{expression}}}"/>"#))), &[words]);
    }
}

#[test]
fn yaml_nesting_and_expansion() {
    assert_refused(read_as("scene.yaml", format!("name: {}{}", "[".repeat(70), "]".repeat(70))), &["64 levels"]);
    let tenfold = |level: usize| format!("  - &a{} [{}]\n", level + 1, format!("*a{level}, ").repeat(10));
    let aliases = format!("name:\n  - &a0 [0]\n{}", (0..9).map(tenfold).collect::<String>());
    for name in ["scene.yaml", "joint_limits.yaml"] {
        assert_refused(read_as(name, &aliases), &["alias"]);
    }
}
