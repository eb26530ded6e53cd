//! Joint weights and the max metric.

use super::*;

/// A ball that slides past a wall: a little along y, or farther along z.
fn length(planner: &str, properties: &str, metric: &str) -> Result<(f64, [f64; 3]), Error> {
    let slide = |name: &str, parent: &str, axis: &str| {
        format!(
            r#"<joint name="{name}" type="prismatic"><parent link="{parent}"/><child link="{name}"/><axis xyz="{axis}"/>
            <limit lower="0" upper="2" velocity="1" effort="1"/></joint>"#
        )
    };
    let urdf = format!(
        r#"<robot name="ball"><link name="base"/><link name="x"/><link name="y"/>{}
        <link name="z"><collision><geometry><sphere radius="0.001"/></geometry></collision></link></robot>"#,
        slide("x", "base", "1 0 0") + &slide("y", "x", "0 1 0") + &slide("z", "y", "0 0 1")
    );
    let srdf = format!(
        r#"<robot name="ball"><group name="all"><chain base_link="base" tip_link="z"/>{metric}</group>{properties}</robot>"#
    );
    let mut options = options(Cache::Off);
    options.settings.insert("lazy_prm_star.samples".into(), 1500.0);
    let mut desk = Desk::with(RobotSource::urdf_text(urdf).srdf_text(srdf).load()?, options, Scene::default());
    desk.scene.objects.push(wall("wall", [0.1, 1.0, 2.4], [1.0, 0.0, 0.0]));
    let at = |x| JointValues::from([("x".into(), x), ("y".into(), 0.0), ("z".into(), 0.0)]);
    let mut request = Request::new("", at(0.0), Goal::Joints(at(2.0)));
    request.planner = planner.into();
    let plan = desk.try_plan(&request).unwrap();
    Ok((plan.length, [0, 1, 2].map(|joint| plan.path.iter().map(|corner| corner[joint]).fold(0.0, f64::max))))
}

fn weight(joint: &str, value: f64) -> String {
    format!(r#"<joint_property joint_name="{joint}" property_name="distance_weight" value="{value}"/>"#)
}

#[test]
fn weights_and_the_max_metric_choose_the_way_and_measure_it() {
    let (max, dear) = (r#"<metric type="max"/>"#, weight("y", 10.0));
    for (properties, metric, optimum, joint) in [
        ("", "", 2.0 * 0.95_f64.hypot(0.5) + 0.1, 1),
        (&dear, "", 2.0 * 0.95_f64.hypot(1.2) + 0.1, 2),
        ("", max, 2.0, 1),
        (&dear, max, 2.5, 2),
    ] {
        let (found, farthest) = length("lazy_prm_star", properties, metric).unwrap();
        assert!(optimum - 1e-5 < found && found < 1.12 * optimum, "{found} against {optimum}");
        assert!(farthest[joint] > [0.0, 0.5, 1.2][joint]);
        assert!(length("auto", properties, metric).unwrap().0 > optimum - 1e-5);
    }
    assert!(length("auto", &weight("y", 0.0), "").unwrap_err().message.contains("must be from"));
    assert!(length("auto", "", r#"<metric type="taxi"/>"#).unwrap_err().message.contains("euclidean, max"));
}
