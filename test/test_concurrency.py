"""Goals that overlap, are cancelled, or are cut short by a signal."""

import math
import re
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

import pytest
from action_msgs.msg import GoalStatus
from harness import LATCHED, PATIENCE, ROOT
from hindsight_msgs.action import Plan
from hindsight_msgs.msg import Status
from problems import DESK, GANTRY, WALL, gantry_goal

ENDLESS = gantry_goal(time_limit=60.0)


def send_and_await_search(node):
    feedback = []
    handle = node.send(ENDLESS, feedback_callback=lambda message: feedback.append(message.feedback))
    node.until(lambda: feedback and feedback[-1].checks > 0)
    assert (feedback[-1].phase, feedback[-1].best_cost) == ("searching", math.inf)
    return handle


def test_a_cancel_ends_the_goal_within_50_ms(gantry):
    gantry.update(add=[WALL])
    delays = []
    for _ in range(7):
        handle = send_and_await_search(gantry)
        ending, began = handle.get_result_async(), time.monotonic()
        assert gantry.answer(handle.cancel_goal_async()).goals_canceling
        answer = gantry.answer(ending)
        delays.append(time.monotonic() - began)
        assert (answer.status, answer.result.status) == (GoalStatus.STATUS_CANCELED, Status.CANCELLED)
    # The median, since a busy machine can hold up the client.
    assert statistics.median(delays) < 0.05, delays


def test_each_goal_plans_on_the_scene_that_it_arrived_to(gantry):
    walled = gantry.update(add=[WALL])
    first = gantry.send(gantry_goal(time_limit=2.0)).get_result_async()
    cleared = gantry.update(remove=["wall"])
    assert gantry.solve(gantry_goal()).scene_revision == cleared == walled + 1
    assert not first.done()
    result = gantry.answer(first).result
    assert (result.status, result.scene_revision) == (Status.TIMED_OUT, walled)


def test_each_goal_of_a_burst_gets_its_own_result(gantry):
    ends = [index / 30 for index in range(8)]
    sent = [gantry.action.send_goal_async(gantry_goal(end={"x": end, "y": 0.5})) for end in ends]
    results = [gantry.result(gantry.answer(future)) for future in sent]
    assert [result.trajectory.points[-1].positions[0] for result in results] == pytest.approx(ends)


def test_a_goal_beyond_max_goals_is_busy(start):
    node = start(**GANTRY, max_goals=1)
    node.update(add=[WALL])
    send_and_await_search(node)
    result = node.plan(ENDLESS)
    assert result.status == Status.BUSY and "max_goals" in result.message


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_running_goals_and_exits_0(start, how):
    node = start(**GANTRY)
    node.update(add=[WALL])
    ending = send_and_await_search(node).get_result_async()
    node.cache_info()
    assert node.stop(how) == 0
    assert node.answer(ending).result.status == Status.SHUTTING_DOWN


def test_a_client_that_dies_leaves_the_node_working(gantry):
    gantry.update(add=[WALL])
    script = f"""
import os, rclpy, rclpy.action, problems
rclpy.init()
node = rclpy.create_node("doomed", namespace="{gantry.namespace}")
action = rclpy.action.ActionClient(node, problems.Plan, "hindsight/plan")
action.wait_for_server()
action.send_goal_async(problems.gantry_goal(time_limit=1.0), lambda _: os.kill(os.getpid(), 9))
rclpy.spin(node)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT / "test", timeout=PATIENCE).returncode == -9
    gantry.until(lambda: "found no path" in gantry.log())
    gantry.update(remove=["wall"])
    gantry.solve(gantry_goal())


def test_a_result_that_cannot_be_delivered_leaves_the_node_working(start):
    """A client that wants latched answers is heard but cannot be answered, like one that is only half discovered."""
    node, service = start(**GANTRY), Plan.Impl.GetResultService
    client = node.client.create_client(service, "hindsight/plan/_action/get_result", qos_profile=LATCHED)
    node.greet()
    client.call_async(service.Request())
    node.until(lambda: "will not receive" in node.log() or node.process.poll() is not None)
    assert node.process.poll() is None
    node.solve(gantry_goal())


def test_every_goal_of_a_storm_gets_one_result_that_is_free_in_its_scene(start):
    node = start(**DESK)
    command = [
        ROOT / "scripts/ros",
        "cargo",
        *["run", "--quiet", "--release", "--example", "load", "storm"],
        node.namespace,
        "800",
        str(node.process.pid),
    ]
    storm = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert storm.returncode == 0, storm.stderr
    results, solved, cancelled, changes = map(int, re.findall(r"\d+", storm.stdout.splitlines()[-1]))
    assert results == 800 and solved >= 600 and cancelled > 0 and changes > 5


def test_an_idle_node_uses_no_cpu(start):
    node = start(**GANTRY)
    node.solve(gantry_goal())

    def seconds_on_cpu():
        threads = Path(f"/proc/{node.process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) * 1e-9

    time.sleep(2)
    before = seconds_on_cpu()
    time.sleep(3)
    # The node still reports on /diagnostics, and DDS announces it now and then.
    assert seconds_on_cpu() - before < 0.015
