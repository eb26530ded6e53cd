//! Several motions as one trajectory.

use super::*;

fn at(position: [f64; 3]) -> Pose {
    Pose::at(position)
}

fn items(desk: &Desk, from: &JointValues, goals: Vec<(Goal, f64)>) -> Vec<SequenceItem> {
    let group = &desk.engine.robot().groups()[0].name;
    let item = |(at, (goal, radius))| {
        SequenceItem::new(Request::new(group, if at == 0 { from.clone() } else { JointValues::new() }, goal), radius)
    };
    goals.into_iter().enumerate().map(item).collect()
}

fn pose(position: [f64; 3]) -> Goal {
    Goal::Poses(vec![PoseGoal::new("", at(position))])
}

fn line(position: [f64; 3]) -> Goal {
    Goal::Cartesian(CartesianMove::new("", vec![at(position)]))
}

fn sequence(desk: &Desk, items: &[SequenceItem]) -> Plan {
    let plan = desk.engine.plan_sequence(&desk.world(), items, Watch::default()).unwrap();
    desk.judge_curve(&plan);
    plan
}

fn stops(plan: &Plan) -> usize {
    let still: Vec<_> =
        plan.trajectory.velocities.iter().map(|point| point.iter().all(|velocity| velocity.abs() < 1e-2)).collect();
    still.chunk_by(|a, b| a == b).filter(|run| run[0]).count()
}

#[test]
fn a_pick_and_place_flows_through_its_radii_and_keeps_to_its_lines() {
    let desk = Desk::limited(options(Cache::Off));
    let corners = [[0.65, 0.1, 0.84], [0.75, 0.1, 0.84], [0.75, 0.1, 1.04], [0.75, -0.4, 1.08], [0.75, -0.4, 0.98]];
    let plan_with = |radius: f64| {
        let [reach, grasp, lifted, over, down] = corners;
        let goals = vec![
            (pose(reach), radius),
            (line(grasp), 0.0),
            (line(lifted), radius),
            (pose(over), radius),
            (line(down), 0.0),
        ];
        sequence(&desk, &items(&desk, &place(desk.engine.robot(), "beside_desk"), goals))
    };
    let (blended, stopping) = (plan_with(0.05), plan_with(0.0));
    assert_eq!((blended.message.as_str(), stops(&blended)), ("", 3));
    assert!(stops(&stopping) >= 6 && blended.trajectory.duration() < 0.88 * stopping.trajectory.duration());

    let tools = desk.tool_path(&blended);
    let nearest = |corner: [f64; 3]| {
        (0..tools.len())
            .min_by(|&a, &b| apart(&tools[a], &at(corner))[0].total_cmp(&apart(&tools[b], &at(corner))[0]))
            .unwrap()
    };
    let passes = corners.map(nearest);
    assert!(passes.is_sorted());
    for (index, radius) in [0.05, 1e-6, 0.05, 0.05, 1e-6].into_iter().enumerate() {
        assert!(apart(&tools[passes[index]], &at(corners[index]))[0] <= radius, "corner {index}");
    }
    // The last 4 cm of the approach, and the first of the lift, are on their lines.
    let near_the_grasp = tools[passes[0]..passes[2]].iter().filter(|tool| apart(tool, &at(corners[1]))[0] < 0.04);
    assert!(
        near_the_grasp
            .map(|tool| tool.position)
            .all(|[x, y, z]| (y - 0.1).abs() < 1e-3 && (x - 0.75).abs().min((z - 0.84).abs()) < 1e-3)
    );
}

#[test]
fn joint_goals_and_lines_blend_into_their_own_kind() {
    let desk = Desk::limited(options(Cache::Off));
    let state = |name| place(desk.engine.robot(), name);
    let joints = vec![(Goal::Joints(state("beside_desk")), 0.1), (Goal::Named("above_desk".into()), 0.0)];
    let lines = vec![(pose([0.6, 0.1, 1.0]), 0.0), (line([0.7, 0.1, 1.0]), 0.03), (line([0.7, 0.1, 1.1]), 0.0)];
    for (goals, count, corner, radius) in
        [(joints, 2, desk.tool(&state("beside_desk")), 0.1), (lines, 3, at([0.7, 0.1, 1.0]), 0.03)]
    {
        let plan = sequence(&desk, &items(&desk, &state("under_desk"), goals));
        assert_eq!((plan.message.as_str(), stops(&plan)), ("", count));
        assert!(desk.tool_path(&plan).iter().any(|tool| apart(tool, &corner)[0] <= radius + 0.002));
    }
}

#[test]
fn a_pose_is_held_so_that_the_line_after_it_can_be_followed() {
    let limit =
        |upper: f64| format!(r#"<axis xyz="0 0 1"/><limit lower="-3" upper="{upper}" velocity="2" effort="1"/>"#);
    let joint = |name: &str, parent: &str, x: f64, upper: f64| {
        format!(
            r#"<link name="{name}"/><joint name="{name}" type="revolute"><parent link="{parent}"/><child link="{name}"/><origin xyz="{x} 0 0"/>{}</joint>"#,
            limit(upper)
        )
    };
    let urdf = format!(
        r#"<robot name="planar"><link name="base"/>{}{}{}</robot>"#,
        joint("a", "base", 0.0, 0.9),
        joint("b", "a", 0.5, 3.0),
        joint("c", "b", 0.5, 3.0)
    );
    let desk = Desk::with(
        RobotSource::urdf_text(urdf).chain("arm", "base", "c").load().unwrap(),
        options(Cache::Off),
        Scene::default(),
    );
    let start: JointValues = [("a".into(), 0.7), ("b".into(), -1.4), ("c".into(), 0.7)].into();
    let items = items(&desk, &start, vec![(pose([0.75, 0.0, 0.0]), 0.0), (line([0.6, 0.45, 0.0]), 0.0)]);

    // Planned by itself, the pose keeps the elbow up, from where the shoulder's limit ends the line.
    let first = desk.engine.plan(&desk.world(), &items[0].request).unwrap();
    let mut second = items[1].request.clone();
    second.start = drawn(&first).pop().unwrap();
    assert!(second.start["b"] < 0.0 && desk.engine.plan(&desk.world(), &second).is_err());
    let plan = desk.engine.plan_sequence(&desk.world(), &items, Watch::default()).unwrap();
    assert!(drawn(&plan).pop().unwrap()["b"] > 0.0 && plan.fraction == 1.0);
}

#[test]
fn a_bad_sequence_is_refused_with_its_items_number() {
    let desk = Desk::limited(options(Cache::Off));
    let start = place(desk.engine.robot(), "above_desk");
    let refusal =
        |items: &[SequenceItem]| desk.engine.plan_sequence(&desk.world(), items, Watch::default()).unwrap_err().error;
    let named = |name: &str, radius| (Goal::Named(name.into()), radius);
    assert!(refusal(&[]).message.contains("no items"));
    assert!(refusal(&items(&desk, &start, vec![named("in_crate", 0.1)])).message.contains("item 1 is the last"));
    assert!(
        refusal(&items(&desk, &start, vec![named("in_crate", f64::NAN), named("in_crate", 0.0)]))
            .message
            .contains("item 1")
    );
    let far = refusal(&items(&desk, &start, vec![named("in_crate", 0.1), (pose([3.0, 0.0, 1.0]), 0.0)]));
    assert!(far.status == Status::GoalUnreachable && far.message.starts_with("item 2"), "{far}");
    let mut restarted = items(&desk, &start, vec![named("in_crate", 0.0), named("above_desk", 0.0)]);
    restarted[1].request.start = start;
    assert!(refusal(&restarted).message.contains("item 2 has a start"));
}
