import contextlib
import itertools
import os

import pytest
import rclpy
from harness import RunningNode
from problems import DESK, FEW_SAMPLES, GANTRY

NAMESPACES = (f"/test_{os.getpid()}_{number}" for number in itertools.count())


@pytest.fixture(scope="session", autouse=True)
def ros():
    assert os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST", "run these through `scripts/ros isolated`"
    rclpy.init()
    yield
    rclpy.shutdown()


@contextlib.contextmanager
def starter(ros_home):
    with contextlib.ExitStack() as nodes:

        def start(*arguments, namespace=None, **parameters):
            node = RunningNode(ros_home, namespace or next(NAMESPACES), *arguments, **parameters)
            nodes.callback(node.close)
            node.wait_until_ready()
            return node

        yield start


@pytest.fixture
def start(tmp_path):
    """Starts nodes whose ROS home is `tmp_path`. Each must exit 0 after the test."""
    with starter(tmp_path) as start:
        yield start


@pytest.fixture(scope="module")
def start_shared(tmp_path_factory):
    with starter(tmp_path_factory.mktemp("ros_home")) as start:
        yield start


@pytest.fixture(scope="module")
def desk(start_shared):
    """The bundled arm at its desk. Tests leave its scene alone."""
    return start_shared(**DESK, **FEW_SAMPLES)


@pytest.fixture(scope="module")
def shared_gantry(start_shared):
    return start_shared(**GANTRY, **FEW_SAMPLES)


@pytest.fixture
def gantry(shared_gantry):
    """The gantry in an empty scene."""
    shared_gantry.update(remove_all=True)
    return shared_gantry
