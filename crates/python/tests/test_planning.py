import logging
import os
import pickle
import re
import signal
import subprocess
import sys
import threading

import hindsight
import numpy as np
import pytest
from gantry import DEMO, HERE, LEFT, RIGHT, assert_clear, gap, post, robot
from hindsight import AnyOf, CartesianMove, Planner, Pose, PoseGoal, Request, Scene


@pytest.fixture
def planner():
    with Planner(robot(), time_limit=60) as planner:
        yield planner


@pytest.fixture(scope="module")
def desk():
    arm = hindsight.Robot(
        DEMO / "pr2_right_arm.urdf", srdf=DEMO / "pr2_right_arm.srdf", joint_limits=DEMO / "joint_limits.yaml"
    )
    scene = Scene.read(DEMO / "desk_scene.yaml", arm)
    request = Request.read(DEMO / "desk_request.yaml", arm, scene)
    scene.joint_values = request.start
    return Planner(arm, time_limit=60), scene, request


def sealed():
    """A wall that no motion can pass."""
    scene = Scene()
    scene.add_box("wall", (0.1, 9, 9))
    return scene


def test_the_manuals_examples_run(monkeypatch, tmp_path):
    for name in ("arm.urdf", "arm.srdf"):
        (tmp_path / name).write_text((HERE / name).read_text())
    monkeypatch.chdir(tmp_path)
    page = (HERE / "../../../docs/python.md").read_text().partition("## The viewer")[0]
    first, *others = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec(first, names)
    assert isinstance(names["motion"].duration, float)
    assert_clear(names["motion"])
    for example in others:
        exec(example, names)


def test_samples_lie_on_one_smooth_curve_within_the_limits(planner):
    motion = planner.plan(post(), LEFT, "right", velocity_scaling=0.5)
    assert motion.positions.shape == motion.velocities.shape == (len(motion.times), 3)
    np.testing.assert_allclose(motion.at(motion.times).positions, motion.positions, atol=1e-9)
    times, positions, velocities, accelerations = motion.sample(0.001)
    assert times[-2] < motion.duration <= times[-1]
    np.testing.assert_allclose(np.gradient(positions, times, axis=0), velocities, atol=1e-3)
    assert 0.45 < np.abs(velocities).max() <= 0.5 + 1e-6 and np.abs(accelerations).max() <= 1 + 1e-6
    assert motion.clearance == pytest.approx(gap(positions).min(), abs=2e-3)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(motion)).sample(0.001).positions, positions)


def test_each_kind_of_goal(planner):
    for goal in (np.array(RIGHT, float), dict(x=1, y=0, z=0), Pose(RIGHT), PoseGoal(np.array(RIGHT, float))):
        assert_clear(planner.plan(post(), LEFT, goal))
    assert planner.plan(post(), LEFT, AnyOf([[0, 0, 0], "right"])).goal_index == 1
    near = planner.plan(post(), LEFT, PoseGoal((0, 0, 0), region=hindsight.Box((0.8, 0.1, 0.1)))).positions[-1]
    assert 0.3 < abs(near[0]) <= 0.4
    line = planner.plan(post(), LEFT, CartesianMove([Pose(RIGHT)], min_fraction=0.1))
    assert line.fraction == pytest.approx(0.35, abs=0.02) and np.abs(line.positions[:, 1:]).max() < 1e-3


def test_path_constraints_are_kept(planner):
    flat = planner.plan(post(), LEFT, RIGHT, path_joint_ranges={"z": (-0.01, 0.01), "y": (-0.01, 2)})
    assert_clear(flat)
    assert np.abs(flat.sample(0.01).positions[:, 2]).max() <= 0.01 and flat.positions[:, 1].max() > 0.3
    with pytest.raises(hindsight.ConstraintViolated):
        planner.plan(post(), LEFT, RIGHT, path_constraints=[hindsight.OrientationConstraint((1, 0, 0, 0), 0.1)])


def test_a_start_that_touches_is_left_only_on_request(planner):
    start = [-0.298, 0, 0]
    with pytest.raises(hindsight.StartInCollision):
        planner.plan(post(), start, RIGHT)
    assert gap(planner.plan(post(), start, RIGHT, escape_depth=0.005).sample(0.002).positions).min() > -0.0021


def test_failures_are_typed_and_carry_contacts(planner):
    with pytest.raises(hindsight.GoalInCollision) as caught:
        planner.plan(post(), LEFT, [0.25, 0, 0])
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.status, error.contacts[0][:2]) == ("goal_in_collision", ("ball", "post"))
        assert np.linalg.norm(np.subtract(error.contacts[0].point, (0.2, 0, 0))) < 0.15
    for kind, words, arguments, options in [
        (hindsight.StartInCollision, "post", (post(), [0, 0, 0], RIGHT), {}),
        (hindsight.TimedOut, "", (sealed(), LEFT, RIGHT), {"time_limit": 0.02}),
        (hindsight.GoalUnreachable, "", (post(), LEFT, PoseGoal((9, 0, 0))), {}),
        (hindsight.CartesianIncomplete, "post", (post(), LEFT, CartesianMove([Pose(RIGHT)])), {}),
        (hindsight.InvalidInput, "2 values.*x, y, z", (post(), [0, 1], RIGHT), {}),
        (hindsight.InvalidInput, "finite", (post(), LEFT, [np.nan, 0, 0]), {}),
        (hindsight.InvalidInput, "did you mean 'arm'", (post(), LEFT, RIGHT, "arn"), {}),
        (TypeError, "no option 'time_limt'", (post(), LEFT, RIGHT), {"time_limt": 1}),
        (TypeError, "velocity_scaling", (post(), LEFT, RIGHT), {"velocity_scaling": "fast"}),
        (ValueError, "time_limit", (post(), LEFT, RIGHT), {"time_limit": -1}),
    ]:
        with pytest.raises(kind, match=words or None):
            planner.plan(*arguments, **options)


def test_a_changed_scene_is_taken_in_again(planner):
    scene, position = Scene(), np.array([0.0, 1, 0])
    scene.add_sphere("ball 2", 0.1, position=position)
    position[1] = 0
    assert planner.contact(scene, [0, 0, 0]) is None
    scene.move("ball 2", (0, 0.25, 0))
    copy = scene.copy()
    scene.set_padding(0.06)
    assert planner.contact(scene, [0, 0, 0]).other == "ball 2" and planner.contact(copy, [0, 0, 0]) is None
    scene.allow("ball", "ball 2")
    assert planner.contact(scene, [0, 0, 0]) is None
    scene.forbid("ball 2", "ball")
    assert planner.contact(scene, [0, 0, 0])
    scene.remove("ball 2")
    assert planner.contact(scene, [0, 0, 0]) is None
    with pytest.raises(TypeError, match="postion"):
        scene.add_box("box", (1, 1, 1), postion=(0, 0, 0))


@pytest.mark.parametrize(
    ("shape", "top", "side"),
    [
        (hindsight.Box((0.2, 0.4, 0.6)), 0.3, 0.1),
        (hindsight.Cylinder(0.2, 1.0), 0.5, 0.2),
        (hindsight.Cone(0.3, 0.8), 0.4, 0.15),
        (hindsight.Sphere(0.25), 0.25, 0.25),
        (hindsight.Mesh([[0.3, 0, 0], [0, 0, 0.6], [0, 0.1, 0]], [[0, 1, 2]]), 0.6, 0.3),
    ],
)
def test_shapes_have_their_sizes(planner, shape, top, side):
    scene = Scene()
    scene.add("shape", pickle.loads(pickle.dumps(shape)))
    states = [[0, 0, top + 0.09], [0, 0, top + 0.11], [side + 0.09, 0, 0], [side + 0.115, 0, 0]]
    assert planner.in_collision(scene, states).tolist() == [True, False, True, False]


def test_batched_checks_and_distances_agree_with_geometry(planner):
    states = np.random.default_rng(0).uniform(-0.7, 0.7, (3000, 3))
    np.testing.assert_array_equal(planner.in_collision(post(), states), gap(states) < 0)
    np.testing.assert_allclose(planner.distances(post(), states), np.maximum(gap(states), 0), atol=1.5e-3)
    assert planner.distances(Scene(), states[::1500].T.copy().T).tolist() == [np.inf] * 2
    assert planner.in_collision(post(), []).shape == (0,)
    with pytest.raises(ValueError, match=r"\(N, 3\)"):
        planner.in_collision(post(), states.T)
    time, contact = planner.check_trajectory(post(), [0, 2], [LEFT, RIGHT])
    assert (time, contact.other) == (pytest.approx(0.7, abs=1e-3), "post")


def test_both_checkers_agree_on_arms_that_repeat_their_links():
    """Proofs about a pair of links are shared by the first two arms, and must not be by the third."""
    box = '<collision><origin xyz="{}"/><geometry><box size="0.3 0.06 0.04"/></geometry></collision>'.format
    urdf = '<robot name="r"><link name="base"/>'
    for arm, reach in enumerate((0.2, 0.2, 0.12)):
        urdf += f"""<link name="a{arm}">{box("0 0 0")}</link><link name="b{arm}"/>
            <link name="c{arm}">{box("0.12 0.03 0")}</link>"""
        for child, parent, kind, at, axis in [
            ("a", "base", "fixed", f"0 {3 * arm} 0", "0 0 1"),
            ("b", f"a{arm}", "continuous", f"{reach} 0 0.06", "0 1 0"),
            ("c", f"b{arm}", "continuous", "0.05 0 0", "0 0 1"),
        ]:
            urdf += f"""<joint name="{child}{arm}" type="{kind}"><parent link="{parent}"/><child link="{child}{arm}"/>
                <origin xyz="{at}"/><axis xyz="{axis}"/></joint>"""
    arms = hindsight.Robot(urdf + "</robot>", srdf="<robot/>", chains={f"{i}": ("base", f"c{i}") for i in range(3)})
    fast, mesh = Planner(arms), Planner(arms, checker="mesh")
    states = np.random.default_rng(0).uniform(-np.pi, np.pi, (3000, 2))
    for group in arms.groups:
        truth = mesh.in_collision(Scene(), states, group)
        assert 0.05 < truth.mean() < 0.95
        np.testing.assert_array_equal(fast.in_collision(Scene(), states, group), truth)


def test_a_payload_moves_with_its_link(planner):
    scene = post()
    scene.add_sphere("load", 0.2, position=(-1, 0, -0.4))
    scene.attach("load", planner.robot, LEFT)
    motion = planner.plan(scene, LEFT, RIGHT)
    assert gap(motion.sample(0.002).positions + (0, 0, -0.4), radius=0.2).min() > 0
    assert planner.contact(scene, [0, 0, 0.7]).link == "load"
    scene.detach("load", planner.robot, RIGHT)
    np.testing.assert_allclose(scene.objects["load"].pose.position, (1, 0, -0.4))


def test_a_cloud_blocks_but_for_the_robots_own_points(planner):
    scene, points = Scene(), np.random.default_rng(0).uniform(-0.2, 0.2, (20_000, 3)).astype(np.float32)
    seen = np.vstack([points, [LEFT], [[np.nan] * 3]]) - (0, 0, 1)
    cloud = planner.cloud(scene, seen, LEFT, sensor=Pose((0, 0, 1)))
    assert cloud.robot_points == 1
    scene.add("camera", cloud)
    for each in (scene, pickle.loads(pickle.dumps(scene))):
        positions = planner.plan(each, LEFT, RIGHT).sample(0.05).positions
        assert np.linalg.norm(positions[:, None] - points, axis=2).min() > 0.1


def test_a_sequence_passes_its_goals_without_stopping(planner):
    corner = [-1, 1, 0]
    motion = planner.plan_sequence(post(), [Request(LEFT, corner, blend_radius=0.2), Request(None, [1, 1, 0])])
    assert_clear(motion, goal=[1, 1, 0])
    _, positions, velocities, _ = motion.sample(0.01)
    distances = np.linalg.norm(positions - corner, axis=1)
    assert distances.min() <= 0.2 and np.linalg.norm(velocities[distances.argmin()]) > 0.05


def test_a_moving_robot_is_taken_over_smoothly(planner):
    moving = planner.plan(post(), LEFT, RIGHT, start_velocities=[0, 0.5, 0])
    np.testing.assert_allclose(moving.velocities[0], [0, 0.5, 0], atol=1e-9)
    running, request = planner.plan(Scene(), LEFT, RIGHT), Request(None, RIGHT)
    assert planner.guard(Scene(), running, 0.3).verdict == "clear"
    assert planner.check_motion(post(), running)[1].other == "post"
    anew, braking = planner.guard(post(), running, 0.3, request), planner.guard(post(), running, 0.3)
    assert (anew.verdict, braking.verdict, braking.contact.other) == ("replanned", "braking", "post")
    for motion in (
        anew.motion,
        braking.motion,
        planner.replan(post(), running, 0.3, request),
        planner.plan_stop(post(), running, 0.3),
    ):
        np.testing.assert_allclose(motion.at(0)[1:], running.at(0.3)[1:], atol=1e-6)
        assert gap(motion.sample(0.002).positions).min() > 0
    assert planner.guard(post(), running, 1.15).verdict == "unavoidable"


def test_kinematics_and_files_on_an_arm(desk):
    planner, scene, request = desk
    arm, group = planner.robot, request.group
    motion = planner.solve(scene, request)
    np.testing.assert_allclose(motion.positions[-1], [request.goal[name] for name in motion.joint_names], atol=1e-6)
    wanted = arm.forward_kinematics(request.start | request.goal, group)
    np.testing.assert_allclose(arm.link_path(motion.positions, group, others=request.start)[-1, :3], wanted.position)
    found = planner.inverse_kinematics(scene, request.start, wanted, group)
    reached = arm.link_poses(request.start | arm.named(found, group))[arm.group(group).tip]
    np.testing.assert_allclose(reached.matrix(), wanted.matrix(), atol=2e-3)
    assert planner.contact(scene, found, group) is None


def test_a_request_file_keeps_its_meaning():
    folder = HERE / "../../core/tests/readers/samples"
    arm = hindsight.Robot(folder / "arm.urdf", srdf=(folder / "arm.srdf").read_text())
    read = Request.read(folder / "pose_request.yaml", arm, scene := Scene())
    cup, (poses, joints) = scene.objects["cup"], read.goal.goals
    assert (cup.attached, cup.frame, cup.touch_links) == (True, "hand", ("left",))
    assert (read.start, joints) == ({"pan": 0.1, "elbow": -0.2}, {"pan": 1, "elbow": 0})
    assert poses.goals[0].region == hindsight.Box([0.02, 0.04, 0.2]) and poses.goals[0].offset.position == (0.05, 0, 0)
    assert read.options["path_constraints"][0].tolerance[:2] == [0.3, 0.3]
    assert read.options["workspace"] == [[-1, -2, 0], [1, 2, 3]]


def test_poses_compose_as_matrices_do():
    a, b = Pose.from_rpy((1, 2, 3), (np.pi / 2, 0, np.pi / 2)), Pose.from_rpy((0.3, 0, -1), (0.1, 0.2, 0.3))
    np.testing.assert_allclose(a.matrix(), [[0, 0, 1, 1], [1, 0, 0, 2], [0, 1, 0, 3], [0, 0, 0, 1]], atol=1e-12)
    np.testing.assert_allclose((a @ b.inverse()).matrix(), a.matrix() @ np.linalg.inv(b.matrix()), atol=1e-12)


def test_the_cache_outlives_its_planner(tmp_path):
    with Planner(robot(), cache=tmp_path / "a") as first:
        assert not first.plan(post(), LEFT, RIGHT).report.recalled
        with pytest.raises(hindsight.CacheUnavailable):
            Planner(robot(), cache=tmp_path / "a")
    with pytest.raises(ValueError, match="closed"):
        first.cache_info()
    with Planner(robot(), cache=tmp_path / "b") as second:
        second.merge_cache(tmp_path / "a")
        assert second.plan(post(), LEFT, RIGHT).report.recalled
        assert second.learn(post(), 0.2).attempts > 0
        second.clear_cache()
        assert second.cache_info().routes == 0


def test_planners_are_chosen_by_name(planner):
    assert {"auto", "rrt_connect", "prm"} <= {info.name for info in hindsight.planners()}
    motion = planner.plan(post(), LEFT, RIGHT, planner="prm", graph_edges=50)
    assert motion.report.planner == "prm" and motion.report.graph_edges
    assert_clear(motion)
    states, collides = planner.remembered_states()
    assert len(states) and np.mean(collides == (gap(states) < 0)) > 0.95


def test_warnings_are_logged(caplog):
    with caplog.at_level(logging.WARNING, "hindsight"):
        assert "no acceleration limit" in robot().warnings[0]
    assert "no acceleration limit" in caplog.text


def test_other_threads_run_and_can_cancel(planner):
    """If the GIL were held, the timer could not fire, and the plan would time out."""
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    with pytest.raises(hindsight.Cancelled):
        planner.plan(sealed(), LEFT, RIGHT, cancel=cancel)
    with pytest.raises(ZeroDivisionError):
        planner.plan(sealed(), LEFT, RIGHT, progress=lambda *_: 1 / 0)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_plan(threads):
    program = f"""
import gantry, hindsight, test_planning
planner = hindsight.Planner(gantry.robot(), threads={threads})
try:
    print(flush=True)
    planner.plan(test_planning.sealed(), gantry.LEFT, gantry.RIGHT, time_limit=3600)
except KeyboardInterrupt:
    planner.plan(gantry.post(), gantry.LEFT, gantry.RIGHT)
    print("usable")
"""
    # A shell's background jobs inherit an ignored SIGINT.
    program = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){program}"
    with subprocess.Popen([sys.executable, "-c", program], cwd=HERE, stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            threading.Event().wait(0.3)
            os.kill(child.pid, signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "usable\n"
        finally:
            child.kill()
