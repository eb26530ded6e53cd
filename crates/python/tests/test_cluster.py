import os
import re
import subprocess

import hindsight
import numpy as np
import psutil
import pytest
from gantry import HERE, LEFT, RIGHT, assert_clear, post, robot
from hindsight import Request, cluster

ENDS = [([-1, y, 0], [1, -y, 0]) for y in np.linspace(-0.9, 0.9, 6).tolist()]
REQUESTS = [Request(start, goal, time_limit=60) for start, goal in ENDS]


@pytest.fixture(scope="module", autouse=True)
def two_workers():
    with cluster.local(2):
        yield


def test_a_batch_keeps_its_order_and_its_failures():
    *motions, failure = cluster.plan_batch(robot(), post(), [*REQUESTS, Request(LEFT, [0, 0, 0])])
    for motion, ends in zip(motions, ENDS, strict=True):
        assert_clear(motion, *ends)
    assert isinstance(failure, hindsight.GoalInCollision) and failure.contacts[0].other == "post"
    assert cluster.plan_batch(robot(), [], []) == []


def test_the_cluster_listens_on_loopback_alone():
    sockets = [each for child in psutil.Process().children(recursive=True) for each in child.net_connections()]
    addresses = {each.laddr.ip.removeprefix("::ffff:") for each in sockets if each.status == psutil.CONN_LISTEN}
    assert addresses == {"127.0.0.1"}


def test_a_lost_worker_loses_no_request(tmp_path):
    def die_once(*_):
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)

    requests = [*REQUESTS, Request(LEFT, RIGHT, progress=die_once)]
    results, info = cluster.practise(robot(), post(), requests, budget=0.05, cache=tmp_path / "cache")
    assert (tmp_path / "died").exists() and info.routes >= len(ENDS) - 1
    for motion, ends in zip(results, [*ENDS, (LEFT, RIGHT)], strict=True):
        assert_clear(motion, *ends)


def test_the_merged_store_serves_every_workers_requests(tmp_path):
    first = cluster.practise(robot(), post(), REQUESTS, budget=0.05, cache=tmp_path)[1]
    results, second = cluster.practise(robot(), post(), REQUESTS[::-1], budget=0.05, cache=tmp_path)
    assert all(motion.report.recalled for motion in results)
    assert second.routes == first.routes
    command = [HERE / "../../target/debug/hindsight", "cache", "info", "--urdf", HERE / "arm.urdf", "--cache", tmp_path]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.search(rf"\b{second.routes} routes", shown)
