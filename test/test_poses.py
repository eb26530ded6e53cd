"""Goals that are not joint positions: poses, alternatives, straight lines and held orientations."""

import subprocess
from math import pi

import numpy as np
import pytest
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Vector3
from harness import PATIENCE, ROOT
from hindsight_msgs.msg import AlternativeGoal, CartesianMove, OrientationConstraint, Status
from problems import ABOVE_DESK, IN_DESK, UNDER_DESK, box, desk_goal, gantry_goal, joints, place, pose_goal
from truth import end_of, link_pose, tilt, tool_poses

SPOT = (0.65, 0.1, 0.9)


@pytest.fixture(scope="module")
def level(desk):
    """The arm with its tool level at SPOT."""
    return end_of(desk.solve(pose_goal(place(*SPOT))).trajectory, UNDER_DESK)


def line(start, *end, **fields):
    return desk_goal(start, {}, cartesian=CartesianMove(waypoints=[place(*end)], **fields))


def test_a_pose_is_reached(level):
    pose = link_pose(level)
    assert pose[:3, 3] == pytest.approx(SPOT, abs=1e-4) and pose[:3, :3] == pytest.approx(np.eye(3), abs=2e-3)


def test_a_position_of_another_link_is_reached_in_a_links_frame(desk):
    goal = pose_goal(place(0.4, -0.3, 0.2, "torso_lift_link"), link="r_wrist_flex_link", position_only=True)
    end = end_of(desk.solve(goal).trajectory, UNDER_DESK)
    seen = np.linalg.inv(link_pose(end, "torso_lift_link")) @ link_pose(end, "r_wrist_flex_link")
    assert seen[:3, 3] == pytest.approx([0.4, -0.3, 0.2], abs=1e-4)


def test_an_alternative_stands_in_for_a_goal_that_collides(desk):
    result = desk.solve(desk_goal(end=IN_DESK, alternatives=[AlternativeGoal(goal_joints=joints(ABOVE_DESK))]))
    assert result.goal_index == 1
    assert result.trajectory.points[-1].positions[:4] == pytest.approx(list(ABOVE_DESK.values())[:4])


def test_a_cartesian_move_keeps_to_its_line(desk, level):
    result = desk.solve(line(level, 0.75, 0.1, 0.9))
    places = tool_poses(result.trajectory, level)[:, :3, 3]
    assert result.fraction == 1 and places[-1] == pytest.approx([0.75, 0.1, 0.9], abs=1e-3)
    assert np.abs(places[:, 1:] - SPOT[1:]).max() < 1e-3


def test_a_cartesian_move_into_the_desk_stops_short_only_if_it_may(desk, level):
    assert desk.plan(line(level, 0.65, 0.1, 0.5)).status == Status.CARTESIAN_INCOMPLETE
    result = desk.solve(line(level, 0.65, 0.1, 0.5, min_fraction=0.05))
    height = link_pose(end_of(result.trajectory, level))[2, 3]
    assert 0.72 < height < 0.88 and result.fraction == pytest.approx((0.9 - height) / 0.4, abs=0.01)


def test_the_tool_is_held_upright(desk, level):
    goal = pose_goal(place(0.55, -0.7, 1.0), level)
    goal.path_constraints = [OrientationConstraint(tolerance=Vector3(x=0.05, y=0.05, z=pi))]
    assert tilt(tool_poses(desk.solve(goal).trajectory, level)) < 0.05 * 2**0.5


def test_the_best_path_is_near_the_shortest_without_optimization(gantry):
    gantry.update(add=[box("plate", [0.001, 1.0, 1.0])])
    # Two tangents to the ball's circle about the plate's edge, and the arc between them.
    shortest = 2 * (np.sqrt(0.5 - 0.05**2) + 0.05 * (pi / 4 + np.arcsin(0.05 / 0.5**0.5)))
    options = [KeyValue(key="optimize", value="false")]
    work = gantry.solve(gantry_goal(best_path=True, time_limit=0.5, options=options)).statistics
    assert shortest <= work.path_length < 1.02 * shortest


def test_the_readmes_client_picks_and_places(start):
    node = start()
    command = ["python3", ROOT / "demo/pick_and_place.py", "--ros-args", "-r", f"__ns:={node.namespace}"]
    client = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert client.returncode == 0, client.stderr
    assert [line.split(":")[0] for line in client.stdout.splitlines()] == ["reach", "approach", "carry", "retreat"]
    cup = node.solve(pose_goal(place(0.6, -0.5, 0.84), UNDER_DESK | ABOVE_DESK)).trajectory
    onwards = node.plan(line(end_of(cup, UNDER_DESK), 0.85, -0.5, 0.84))
    assert onwards.status == Status.CARTESIAN_INCOMPLETE and "cup" in onwards.message
    example = (ROOT / "README.md").read_text().split("```python\n")[1].split("```")[0]
    assert example in (ROOT / "demo/pick_and_place.py").read_text()
