//! Packages and MoveIt config packages.

use hindsight_core::{Robot, RobotSource, Shape};

use crate::support::*;

/// A package at `place` whose file `ball.xacro` has a ball of that radius.
fn add_package(folder: &Folder, place: &str, name: &str, radius: f64) {
    folder.write(&format!("{place}/package.xml"), format!("<package><name> {name} </name></package>"));
    let ball =
        format!(r#"<link name="a"><collision><geometry><sphere radius="{radius}"/></geometry></collision></link>"#);
    folder.write(&format!("{place}/ball.xacro"), xacro_document(&ball));
}

fn user(folder: &Folder, place: &str) -> RobotSource {
    let include = xacro_document(r#"<xacro:include filename="$(find parts)/ball.xacro"/>"#);
    RobotSource::urdf_file(folder.write(&format!("{place}/robot.xacro"), include))
}

fn radius(robot: &Robot) -> f64 {
    let Shape::Sphere { radius } = robot.links()[0].solids[0].shape else { panic!("it is no ball") };
    radius
}

#[test]
fn a_package_is_found_by_its_manifest_at_any_depth() {
    let folder = Folder::new();
    for place in ["ws/build/parts", "ws/install/parts/share/parts", "ws/log/parts", "ws/old/parts", "ws/.trash/parts"] {
        add_package(&folder, place, "parts", 9.0);
    }
    folder.write("ws/old/COLCON_IGNORE", "");
    let source = user(&folder, "elsewhere").package_path(folder.path().join("ws"));
    assert_refused(source.load(), &["the package 'parts' was not found", "package path"]);

    add_package(&folder, "ws/parts", "another", 9.0);
    add_package(&folder, "ws/src/Maker/deep/Description", "parts", 0.25);
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path().join("ws"), folder.path().join("ws/src/loop")).unwrap();
    let robot = source.load().unwrap();
    assert_eq!(radius(&robot), 0.25);
    assert!(!robot.warnings().concat().contains("several"));
}

#[test]
fn of_two_with_one_name_the_nearer_wins() {
    let folder = Folder::new();
    add_package(&folder, "ws/one/description", "parts", 1.0);
    add_package(&folder, "ws/two/description", "parts", 2.0);
    for (place, expected) in [("ws/one/cell", 1.0), ("ws/two/cell", 2.0)] {
        let robot = user(&folder, place).package_path(folder.path().join("ws")).load().unwrap();
        assert_eq!(radius(&robot), expected);
        assert_warns(&robot, "several packages are named 'parts'");
    }
}

#[test]
fn with_no_path_the_workspace_or_repository_is_searched() {
    for (package, place, marker) in [
        ("src/maker/description", "src/mine/cell/urdf", "src/mine/.git/HEAD"),
        ("clone/a/description", "clone/b/cell/urdf", "clone/.git/HEAD"),
        ("archive/description", "archive/cell/urdf", "archive/cell/package.xml"),
        ("renamed", "renamed/urdf", "renamed/COLCON_IGNORE"),
    ] {
        let folder = Folder::new();
        add_package(&folder, package, "parts", 0.25);
        folder.write(marker, "");
        assert_eq!(radius(&user(&folder, place).load().unwrap()), 0.25, "{place}");
    }
}

#[test]
fn a_missing_package_is_an_error_only_where_it_is_read() {
    let load = |body: &str| RobotSource::urdf_text(xacro_document(&format!(r#"<link name="a">{body}</link>"#))).load();
    let mesh = r#"<geometry><mesh filename="file://$(find driver)/a.stl"/></geometry>"#;
    assert_warns(&load(&format!("<visual>{mesh}</visual>")).unwrap(), "the package 'driver' was not found");
    for body in [&format!("<collision>{mesh}</collision>"), r#"<xacro:include filename="$(find driver)/*.xacro"/>"#] {
        assert_refused(load(body), &["the package 'driver' was not found", "package path"]);
    }
}

/// A workspace with a description and a config package, as Setup Assistant leaves them.
fn workspace() -> Folder {
    let folder = Folder::new();
    add_package(&folder, "src/maker/description", "scope_description", 1.0);
    folder.write("src/maker/description/urdf/scope.xacro", sample("arm.xacro"));
    add_package(&folder, "src/mine/settings", "scope_moveit_config", 1.0);
    let record = "moveit_setup_assistant_config:
  urdf: {package: scope_description, relative_path: urdf/scope.xacro, xacro_args: 'tool:=true length:=3'}
  SRDF: {relative_path: config/telescope.srdf}
  control_xacro: {}
  control_xacro: {}";
    folder.write("src/mine/settings/.setup_assistant", record);
    let group = r#"<robot><group name="tube"><joint name="first_joint"/></group></robot>"#;
    folder.write("src/mine/settings/config/telescope.srdf", group);
    folder.write("src/mine/settings/config/joint_limits.yaml", "joint_limits: {first_joint: {max_velocity: 0.25}}");
    folder
}

fn summary(source: &RobotSource) -> (String, f64, f64) {
    let robot = source.load().unwrap();
    let height = robot.link_poses(&values(&[])).unwrap().last().unwrap().position[2];
    (robot.groups()[0].name.clone(), height, robot.joints()[0].max_velocity)
}

#[test]
fn a_config_package_gives_what_is_not_given_otherwise() {
    let folder = workspace();
    let by_folder = RobotSource::from_moveit_config(folder.path().join("src/mine/settings"));
    let by_name = RobotSource::from_moveit_config("scope_moveit_config").package_path(folder.path());
    assert_eq!([summary(&by_folder), summary(&by_name)], [0, 1].map(|_| ("tube".into(), 6.0, 0.25)));

    let limits = folder.write("other.yaml", "joint_limits: {first_joint: {max_velocity: 0.5}}");
    let srdf = r#"<robot><group name="own"><joint name="first_joint"/></group></robot>"#;
    let overruled = by_folder.clone().xacro_arg("length", "1").srdf_text(srdf).joint_limits_file(limits);
    assert_eq!(summary(&overruled), ("own".into(), 2.0, 0.5));

    folder.write("src/mine/settings/config/telescope.urdf.xacro", edited("arm.xacro", "0 0 ${length}", "0 0 5"));
    assert_eq!(summary(&by_folder).1, 10.0, "the package's own wrapper comes first");
}

#[test]
fn a_config_package_with_no_record_is_read_by_its_file_names() {
    let folder = Folder::new();
    folder.write("config/joint_limits.yaml", sample("joint_limits.yaml"));
    folder.write("srdf/a.srdf.xacro", sample("arm.srdf"));
    assert_refused(RobotSource::from_moveit_config(folder.path()).load(), &["names no URDF"]);
    let source = arm_source().moveit_config(folder.path());
    assert_eq!(source.load().unwrap().groups().len(), 4);
    folder.write("srdf/b.srdf", sample("arm.srdf"));
    assert_refused(source.load(), &["which SRDF", "a.srdf.xacro", "b.srdf"]);
    assert_refused(RobotSource::from_moveit_config(folder.path().join("srdf")).load(), &["no MoveIt config package"]);
}
