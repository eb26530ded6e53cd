"""What the node publishes for RViz."""

from math import hypot, isfinite

import pytest
from nav_msgs.msg import Path
from problems import DESK, GANTRY, IN_DESK, LONG_ENOUGH, box, desk_goal, gantry_goal
from trajectory_msgs.msg import JointTrajectory
from visualization_msgs.msg import Marker, MarkerArray


def drawn(node, topic, name):
    """Waits for markers with that namespace, checks what RViz demands, and groups them by namespace."""
    arrays = node.listen(MarkerArray, topic)
    node.until(lambda: arrays and any(marker.ns == name for marker in arrays[-1].markers))
    wipe, *markers = arrays[-1].markers
    assert wipe.action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    groups = {}
    for marker in markers:
        turn = marker.pose.orientation
        assert marker.header.frame_id and min(marker.scale.x, marker.scale.y, marker.scale.z, marker.color.a) > 0
        assert hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)
        assert all(isfinite(point.x + point.y + point.z) for point in [marker.pose.position, *marker.points])
        groups.setdefault(marker.ns, []).append(marker)
    return groups


def test_the_obstacles_are_drawn(desk):
    obstacles = drawn(desk, "scene_markers", "obstacles")["obstacles"]
    [ball] = [marker for marker in obstacles if marker.type == Marker.SPHERE]
    assert (len(obstacles), ball.pose.position.x, ball.scale.x) == (11, pytest.approx(0.9), pytest.approx(0.12))


def test_a_plan_is_published_and_drawn(start):
    node = start(**DESK)
    trajectories, paths = node.listen(JointTrajectory, "trajectory", 10), node.listen(Path, "tool_path")
    result = node.solve(desk_goal())
    assert node.until(lambda: trajectories) == [result.trajectory]
    poses = node.until(lambda: paths)[0].poses
    assert [poses[0].pose.position.z, poses[-1].pose.position.z] == pytest.approx([0.52, 0.86], abs=0.02)
    assert set(drawn(node, "plan_markers", "path")) == {"path", "ghosts", "graph", "free", "colliding"}


@pytest.mark.parametrize(
    ("planner", "model"),
    [
        ("dancing_prm_star", "balls"),
        ("bdt_star", "balls"),
        ("active_prm", "samples"),
        ("predictive_prm", "samples"),
        ("workspace_rrt", "voxels"),
        ("plrc_star", "cells"),
    ],
)
def test_a_planner_shows_its_model(gantry, planner, model):
    gantry.update(add=[box("plate", [0.1, 1.7, 1.0])])
    gantry.solve(gantry_goal(planner=planner, time_limit=LONG_ENOUGH))
    assert all(abs(marker.pose.position.x) <= 1.0 for marker in drawn(gantry, "plan_markers", model)[model])


def test_a_failure_draws_its_contact_and_no_path(desk):
    [contact] = desk.plan(desk_goal(end=IN_DESK)).contacts
    groups = drawn(desk, "plan_markers", "contact")
    assert groups["contact"][0].points == [contact.point] and "path" not in groups


def test_markers_are_capped(start):
    node = start(**GANTRY, marker_limit=5)
    node.update(add=[box(f"slat{index}", [0.01, 3.0, 1.0], x=index / 100) for index in range(9)])
    node.plan(gantry_goal(time_limit=0.2))
    assert len(drawn(node, "scene_markers", "obstacles")["obstacles"]) == 5
    groups = drawn(node, "plan_markers", "graph")
    assert len(groups["graph"][0].points) <= 2 * 5
    assert sum(len(marker.points) for name in ("free", "colliding") for marker in groups.get(name, [])) <= 5
