use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use hindsight_core::{RobotSource, Shape};

use crate::support::*;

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
        xacro_document(r#"<xacro:property name="sizes" value="${xacro.load_yaml('$(find tools)/sizes.yaml')}"/>"#),
    );
    let link =
        r#"<link name="a"><collision><geometry><sphere radius="${sizes['radius']}"/></geometry></collision></link>"#;
    folder.write("cell/link.xacro", xacro_document(link));
    let includes = r#"<xacro:include filename="$(find tools)/ball.xacro"/><xacro:include filename="link.xacro"/>"#;
    let source = RobotSource::urdf_file(folder.write("cell/cell.urdf.xacro", xacro_document(includes)));
    assert_refused(source.load(), &["cell.urdf.xacro", "the package 'tools'", "package path"]);
    let robot = source.package_path(folder.path().join("src")).load().unwrap();
    assert_eq!(robot.links()[0].solids[0].shape, Shape::Sphere { radius: 0.25 });
}

#[test]
fn an_srdf_takes_the_same_arguments() {
    let srdf = xacro_document(r#"<group name="$(arg side)_arm"><joint name="pan"/></group>"#);
    assert_eq!(arm_source().srdf_text(srdf).xacro_arg("side", "left").load().unwrap().groups()[0].name, "left_arm");
}

#[test]
fn an_argument_that_no_file_knows_warns() {
    let robot = RobotSource::urdf_file(sample_path("arm.xacro")).xacro_arg("tol", "true").xacro_arg("length", "1");
    let warnings = robot.load().unwrap().warnings().concat();
    assert!(warnings.contains("argument 'tol' (did you mean 'tool'?)") && !warnings.contains("'length'"), "{warnings}");
}

/// The comparison with ROS's xacro is in the command line's tests.
#[test]
fn python_that_is_not_supported_is_refused_by_name() {
    for (expression, words) in [
        ("gamma(2)", "'gamma'"),
        ("python.set([1])", "python.set"),
        ("'a'.center(3)", "center()"),
        ("2 ** 200", "127 bits"),
        ("f'a'", "prefix 'f'"),
        ("'%g' % 1", "'%g'"),
    ] {
        let source = RobotSource::urdf_text(xacro_document(&format!(r#"<link name="${{{expression}}}"/>"#)));
        assert_refused(source.load(), &["line 1, <link>", expression, words]);
    }
}

#[test]
fn a_fault_in_a_macro_names_its_file_and_its_caller() {
    let folder = Folder::new();
    folder.write("parts.xacro", xacro_document("\n\n<xacro:macro name='m'><link name='${gone}'/></xacro:macro>"));
    let top = folder.write("top.xacro", xacro_document("<xacro:include filename='parts.xacro'/>\n<xacro:m/>"));
    let words = ["line 3 of", "parts.xacro, <link>: 'gone' is not defined", "from line 2 of", "top.xacro, <xacro:m>"];
    assert_refused(RobotSource::urdf_file(top).load(), &words);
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
