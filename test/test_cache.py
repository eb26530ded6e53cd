"""The cache, across goals, restarts and nodes."""

import signal
import time
from pathlib import Path

import pytest
from problems import DESK, desk_goal
from std_srvs.srv import Trigger


def contents(node):
    info = node.cache_info()
    return info.free_instances, info.colliding_instances, info.roadmap_edges


def learn(node):
    node.solve(desk_goal())
    assert node.call(Trigger, "save_cache").success
    return contents(node)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_the_cache_outlasts_a_restart(start, how):
    first = start(**DESK)
    cold = first.solve(desk_goal()).statistics
    assert first.stop(how) == 0
    second = start(**DESK, namespace=first.namespace)
    assert all(contents(second))
    warm = second.solve(desk_goal()).statistics
    assert warm.checks < cold.checks and warm.checks_saved > 0


def test_each_namespace_and_robot_has_its_own_cache_in_the_ros_home(start, tmp_path):
    left, right = start(**DESK), start(**DESK)
    assert any(learn(left)) and not any(contents(right))
    for node in (left, right):
        assert node.cache_info().directory == f"{tmp_path}/hindsight{node.namespace}/hindsight/pr2_right_arm"


def test_the_cache_is_saved_and_cleared(start, tmp_path):
    node = start(**DESK, cache_dir=tmp_path / "kept")
    assert any(learn(node))
    info = node.cache_info()
    assert Path(info.directory).parent == tmp_path / "kept" and info.bytes > 0
    assert node.call(Trigger, "clear_cache").success
    assert not any(contents(node))
    node.stop()
    assert not any(contents(start(**DESK, cache_dir=tmp_path / "kept")))


def test_a_second_node_on_one_store_warns_and_plans(start, tmp_path):
    start(**DESK, cache_dir=tmp_path / "shared")
    second = start(**DESK, cache_dir=tmp_path / "shared")
    second.solve(desk_goal())
    assert str(tmp_path / "shared") in second.log() and not second.cache_info().directory


def test_an_idle_node_shortens_the_routes_that_it_uses(start):
    node = start(**DESK, practice_time=30)
    first = node.solve(desk_goal()).statistics
    deadline = time.monotonic() + 20
    while "Shortened remembered routes" not in node.log():
        assert time.monotonic() < deadline
        time.sleep(0.1)
    later = node.solve(desk_goal()).statistics
    assert later.recalled and later.path_length < first.path_length


def test_the_cache_can_be_turned_off(start):
    node = start(**DESK, use_cache="false")
    node.solve(desk_goal())
    assert not any(contents(node))
