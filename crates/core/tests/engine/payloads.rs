use super::*;

const PALM: &str = "r_gripper_palm_link";

fn block(id: &str, size: [f64; 3], pose: Pose) -> Object {
    let mut object = Object::new(id, vec![Solid::new(Shape::Box { size }, Pose::IDENTITY)]);
    object.pose = pose;
    object
}

/// A cup whose base is `sunk` below the desk's top, and a state that holds it.
fn cup_on_desk(desk: &mut Desk, sunk: f64) -> JointValues {
    let mut request = desk.request("above_desk", "above_desk");
    request.goal = Goal::Poses(vec![PoseGoal::new("", Pose::at([0.72, 0.1, 0.84]))]);
    let grasp = desk.engine.reach(&desk.world(), &request, true).unwrap();
    desk.scene.objects.push(block("cup", [0.04, 0.04, 0.16], Pose::at([0.72, 0.1, 0.8 - sunk])));
    desk.scene.joint_values.extend(grasp.clone());
    desk.scene.attach(desk.engine.robot(), "cup", PALM, vec!["r_gripper_l_finger_link".into()]).unwrap();
    grasp
}

#[test]
fn a_payload_is_kept_clear_where_the_bare_arm_would_pass() {
    let mut desk = Desk::new(options(Cache::InMemory));
    let bare = desk.plan("beside_desk", "above_desk");
    desk.scene.attached.push(Attached::new(PALM, block("pole", [0.02, 0.02, 0.1], Pose::at([0.22, 0.0, 0.0]))));
    let pole = desk.link(&drawn(&bare)[drawn(&bare).len() / 2], PALM).compose(&Pose::at([0.22, 0.0, 0.045]));
    desk.scene.objects.push(ball("lamp", 0.01, pole.position));
    let touch = desk.engine.check_trajectory(&desk.world(), &JointValues::new(), &bare.joint_names, &bare.trajectory);
    assert_eq!(touch.unwrap().unwrap().1.link, "pole");
    assert_ne!(desk.plan("beside_desk", "above_desk").path, bare.path);
}

#[test]
fn a_payload_may_touch_its_touch_links_and_no_others() {
    let mut desk = Desk::new(options(Cache::Off));
    desk.scene.objects.clear();
    desk.scene.attached.push(Attached::new(PALM, block("rod", [0.2, 0.01, 0.01], Pose::at([-0.02, 0.0, 0.0]))));
    let mut state = place(desk.engine.robot(), "above_desk");
    state.insert("r_wrist_flex_joint".into(), -0.1);
    for engine in [&desk.engine, &desk.judge] {
        let mut scene = desk.scene.clone();
        let touching = |scene: &Scene| engine.check_state(&engine.world(scene).unwrap(), "right_arm", &state).unwrap();
        scene.attached[0].touch_links = vec!["r_wrist_flex_link".into()];
        assert_eq!(touching(&scene).map(|contact| [contact.link, contact.other]).unwrap(), ["rod", "r_forearm_link"]);
        scene.allowed_pairs.push(("r_forearm_link".into(), "rod".into()));
        assert_eq!(touching(&scene), None);
        scene.attached[0].touch_links = vec!["r_finger".into()];
        assert_eq!(engine.world(&scene).err().unwrap().status, Status::UnknownLink);
    }
}

#[test]
fn an_object_is_left_where_it_was_carried_to() {
    let mut desk = Desk::new(options(Cache::Off));
    cup_on_desk(&mut desk, 0.0);
    let (robot, above) = (desk.engine.robot(), place(desk.engine.robot(), "above_desk"));
    desk.scene.joint_values.extend(above.clone());
    desk.scene.detach(robot, "cup").unwrap();
    let wanted = desk.tool(&above).compose(&Pose::at([0.0, 0.0, -0.04]));
    assert!(
        desk.scene.attached.is_empty()
            && apart(&desk.scene.objects.last().unwrap().pose, &wanted).iter().all(|&x| x < 1e-5)
    );
    assert_eq!(desk.scene.detach(robot, "cup").unwrap_err().status, Status::UnknownObject);
    assert_eq!(desk.scene.attach(robot, "cap", PALM, Vec::new()).unwrap_err().status, Status::UnknownObject);
}

#[test]
fn a_resting_payload_is_lifted_off_and_put_down_and_never_sinks_deeper() {
    for (sunk, padding) in [(0.0, 0.0), (0.002, 0.0), (0.0, 0.005)] {
        let mut desk = Desk::new(options(Cache::InMemory));
        let (grasp, away) = (cup_on_desk(&mut desk, sunk), place(desk.engine.robot(), "beside_desk"));
        desk.scene.padding = padding;
        let raised = Pose::at([0.72, 0.1, 0.94]);
        let line = |pose| Goal::Cartesian(CartesianMove::new("", vec![pose]));
        let plan = |start: &JointValues, goal| {
            desk.engine.plan(&desk.world(), &Request::new("right_arm", start.clone(), goal))
        };
        let lift = plan(&grasp, line(raised)).unwrap();
        let lower = plan(&drawn(&lift).pop().unwrap(), line(desk.tool(&grasp))).unwrap();
        let carried =
            [plan(&grasp, Goal::Joints(away.clone())).unwrap(), plan(&away, Goal::Joints(grasp.clone())).unwrap()];
        assert!(apart(desk.tool_path(&carried[1]).last().unwrap(), &desk.tool(&grasp))[0] < 1e-9);
        let note = if sunk > 0.0 {
            "payload 'cup' ends sunk 2.0 mm into 'desk'"
        } else {
            "payload 'cup' ends resting on 'desk'"
        };
        // The depth is found to a tenth of a millimetre.
        let said = [&lift, &lower, &carried[0], &carried[1]].map(|plan| plan.message.replace("2.1 mm", "2.0 mm"));
        assert_eq!(said, ["", note, "", note]);
        let mut lowered = desk.scene.clone();
        lowered.objects[0].pose.position[2] -= sunk + padding + 3e-4;
        let (strict, lowered) = (desk.judge.world(&desk.scene).unwrap(), desk.judge.world(&lowered).unwrap());
        for state in [lift, lower].iter().chain(&carried).flat_map(drawn) {
            let is_at_rest = apart(&desk.tool(&state), &desk.tool(&grasp))[0] < sunk + padding + 0.002;
            assert_eq!(
                desk.judge.check_state(if is_at_rest { &lowered } else { &strict }, "right_arm", &state).unwrap(),
                None
            );
        }
        let pressed = plan(&grasp, line(Pose::at([0.72, 0.1, 0.838]))).unwrap_err();
        assert_eq!(pressed.error.status, Status::CartesianIncomplete);
    }
    let mut desk = Desk::new(options(Cache::Off));
    let buried = Request::new("right_arm", cup_on_desk(&mut desk, 0.01), Goal::Named("beside_desk".into()));
    assert_eq!(desk.try_plan(&buried).unwrap_err().error.status, Status::StartInCollision);
}
