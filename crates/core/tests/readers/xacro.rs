use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use hindsight_core::{RobotSource, Shape};

use crate::support::*;

fn document(body: &str) -> String {
    format!(r#"<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{body}</robot>"#)
}

#[test]
fn arguments_overrule_their_defaults() {
    let source = RobotSource::urdf_file(sample_path("arm.xacro"));
    let plain = source.load().unwrap();
    assert_eq!((plain.links().len(), &plain.links()[1].solids[0].shape), (2, &Shape::Box { size: [0.1, 0.1, 0.25] }));
    assert_near(&[plain.joints()[0].lower, plain.joints()[0].upper], &[-FRAC_PI_2, FRAC_PI_4]);
    let long = source.xacro_arg("length", "3").xacro_arg("tool", "true").load().unwrap();
    assert_eq!(long.links()[2].solids[0].shape, Shape::Box { size: [0.05, 0.05, 1.5] });
    assert_near(&long.link_poses(&values(&[])).unwrap()[2].position, &[0.0, 0.0, 6.0]);
}

#[test]
fn includes_and_packages_are_found_without_ros() {
    let folder = Folder::new();
    folder.write("src/tools/sizes.yaml", "radius: 0.25\n");
    folder.write(
        "src/tools/ball.xacro",
        document(r#"<xacro:property name="sizes" value="${xacro.load_yaml('$(find tools)/sizes.yaml')}"/>"#),
    );
    let link =
        r#"<link name="a"><collision><geometry><sphere radius="${sizes['radius']}"/></geometry></collision></link>"#;
    folder.write("cell/link.xacro", document(link));
    let includes = r#"<xacro:include filename="$(find tools)/ball.xacro"/><xacro:include filename="link.xacro"/>"#;
    let source = RobotSource::urdf_file(folder.write("cell/cell.urdf.xacro", document(includes)));
    assert_refused(source.load(), &["cell.urdf.xacro", "the package 'tools'", "package path"]);
    let robot = source.package_path(folder.path().join("src")).load().unwrap();
    assert_eq!(robot.links()[0].solids[0].shape, Shape::Sphere { radius: 0.25 });
}

#[test]
fn an_srdf_takes_the_same_arguments() {
    let srdf = document(r#"<group name="$(arg side)_arm"><joint name="pan"/></group>"#);
    assert_eq!(arm_source().srdf_text(srdf).xacro_arg("side", "left").load().unwrap().groups()[0].name, "left_arm");
}

#[test]
fn an_expression_means_what_it_does_in_python_or_is_refused() {
    let load = |expression: &str| {
        let link = format!(
            r#"<link name="a"><collision><geometry><sphere radius="${{{expression}}}"/></geometry></collision></link>"#
        );
        RobotSource::urdf_text(document(&format!(r#"<xacro:property name="x" value="-3"/>{link}"#))).load()
    };
    for (expression, radius) in
        [("x**2", 9.0), ("10 - x**2", 1.0), ("10 + -(x**2)", 1.0), ("1 if 2 > x and 3 >= 2 else 5", 1.0)]
    {
        assert_eq!(load(expression).unwrap().links()[0].solids[0].shape, Shape::Sphere { radius }, "{expression}");
    }
    for expression in ["10 + -x**2", "-abs(x) ** 2 + 10", "5 + x % 2", "1 if 3 > 2 > 1 else 5", "round(2.5)"] {
        assert_refused(load(expression), &[expression, "Python"]);
    }
}

#[test]
fn faults_are_named() {
    assert_edits_refused(
        "arm.xacro",
        &[
            ("<xacro:segment ", "<xacro:segmnet ", &["segmnet"]),
            ("${length / 2}", "${lenght / 2}", &["lenght"]),
            ("$(arg tool)", "$(arg gripper)", &["gripper"]),
            ("${length / 2}", "", &["expanded", "link 'first'", "3 finite numbers"]),
            ("</xacro:macro>", r#"<xacro:segment name="a" parent="b"/></xacro:macro>"#, &["limit"]),
        ],
    );
}
