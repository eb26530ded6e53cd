use super::*;

fn goal(request: &mut Request) -> &mut JointValues {
    let Goal::Joints(goal) = &mut request.goal else { unreachable!() };
    goal
}

#[test]
fn each_bad_request_has_its_status_and_names_what_is_wrong() {
    const PAN: &str = "r_shoulder_pan_joint";
    type Spoil = fn(&mut Request);
    let cases: [(Spoil, Status, &str); 11] = [
        (|r| r.group = "left_arm".into(), Status::UnknownGroup, "right_arm"),
        (|r| r.planner = "magic".into(), Status::UnknownPlanner, "rrt_connect"),
        (|r| _ = r.start.insert("r_elbow".into(), 0.0), Status::UnknownJoint, "r_elbow"),
        (|r| _ = goal(r).insert("torso_lift_joint".into(), 0.3), Status::UnknownJoint, "torso_lift_joint"),
        (|r| _ = r.start.remove(PAN), Status::MissingJoint, PAN),
        (|r| goal(r).clear(), Status::MissingJoint, PAN),
        (|r| _ = goal(r).insert(PAN.into(), f64::NAN), Status::InvalidValue, PAN),
        (|r| _ = r.start.insert(PAN.into(), 3.0), Status::StartOutsideLimits, PAN),
        (|r| _ = goal(r).insert(PAN.into(), 3.0), Status::GoalOutsideLimits, PAN),
        (|r| r.velocity_scaling = 2.0, Status::InvalidValue, "velocity"),
        (|r| r.goal = Goal::Named("nowhere".into()), Status::InvalidRequest, "in_crate"),
    ];
    let desk = Desk::new(options(Cache::Off));
    for (spoil, status, named) in cases {
        let mut request = desk.request("under_desk", "above_desk");
        spoil(&mut request);
        let error = desk.try_plan(&request).unwrap_err().error;
        assert!(error.status == status && error.message.contains(named), "{status:?}: {error:?}");
    }
}

#[test]
fn a_start_just_outside_a_limit_is_planned_from() {
    let (desk, name) = (Desk::new(options(Cache::Off)), "r_wrist_flex_joint");
    let upper = desk.engine.robot().joints().iter().find(|joint| joint.name == name).unwrap().upper;
    let mut request = desk.request("under_desk", "above_desk");
    request.start.insert(name.into(), upper + 0.01);
    assert!(desk.try_plan(&request).is_ok());
    request.start.insert(name.into(), upper + 0.011);
    assert_eq!(desk.try_plan(&request).unwrap_err().error.status, Status::StartOutsideLimits);
}

#[test]
fn a_colliding_end_names_the_object_unless_the_scene_allows_it() {
    let mut desk = Desk::new(options(Cache::Off));
    let at = desk.tool_midway(&desk.plan("above_desk", "above_desk"));
    desk.scene.objects.push(ball("pea", 0.003, at));
    for (from, to, status) in
        [("above_desk", "in_crate", Status::StartInCollision), ("in_crate", "above_desk", Status::GoalInCollision)]
    {
        let failure = desk.try_plan(&desk.request(from, to)).unwrap_err();
        assert!(
            failure.error.status == status
                && failure.error.message.contains("'pea'")
                && failure.contact.unwrap().other == "pea"
        );
    }
    desk.scene.allowed_with_all.push("pea".into());
    desk.plan("above_desk", "in_crate");
    desk.scene.padding = 0.2;
    assert_eq!(
        desk.try_plan(&desk.request("in_crate", "above_desk")).unwrap_err().error.status,
        Status::StartInCollision
    );
}

#[test]
fn a_bad_scene_names_its_object() {
    let desk = Desk::new(options(Cache::Off));
    let mut adrift = ball("adrift", 0.1, [0.0; 3]);
    adrift.frame = "moon".into();
    for object in [
        ball("desk", 0.1, [0.0; 3]),
        ball("hollow", -1.0, [0.0; 3]),
        ball("lost", 0.1, [f64::NAN; 3]),
        ball("vast", 1e30, [0.0; 3]),
        adrift,
    ] {
        let (mut scene, id) = (desk.scene.clone(), object.id.clone());
        scene.objects.push(object);
        assert!(
            desk.engine
                .world(&scene)
                .is_err_and(|error| error.status == Status::InvalidScene && error.message.contains(&id))
        );
    }
    let foreign = desk.judge.plan(&desk.world(), &desk.request("in_crate", "above_desk"));
    assert_eq!(foreign.unwrap_err().error.status, Status::InvalidScene);
}
