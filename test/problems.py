"""Robots, obstacles and goals that the tests share."""

import numpy as np
import yaml
from geometry_msgs.msg import Point, Pose, PoseStamped
from harness import ROOT
from hindsight_msgs.action import Plan
from hindsight_msgs.msg import Obstacle
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

DESK = {"scene": ROOT / "config/desk_scene.yaml"}
_request = yaml.safe_load((ROOT / "config/desk_request.yaml").read_text())
_start = _request["start_state"]["joint_state"]
UNDER_DESK = dict(zip(_start["name"], _start["position"], strict=True))
ABOVE_DESK = {joint["joint_name"]: joint["position"] for joint in _request["goal_constraints"][0]["joint_constraints"]}
IN_DESK = dict(zip(ABOVE_DESK, [0.0, 0.45, 0.0, -0.15, 0.0, -0.1, 0.0], strict=True))

GANTRY = {"urdf": ROOT / "test/gantry.urdf", "srdf": ROOT / "test/gantry.srdf"}
LEFT, RIGHT = {"x": -0.5, "y": 0.0}, {"x": 0.5, "y": 0.0}


def joints(positions, **fields):
    return JointState(name=list(positions), position=list(positions.values()), **fields)


def desk_goal(start=UNDER_DESK, end=ABOVE_DESK, **fields):
    return Plan.Goal(**{"group": "right_arm", "start": joints(start), "goal_joints": joints(end)} | fields)


def gantry_goal(start=LEFT, end=RIGHT, **fields):
    return desk_goal(start, end, **{"group": ""} | fields)


def place(x=0.0, y=0.0, frame=""):
    return PoseStamped(header=Header(frame_id=frame), pose=Pose(position=Point(x=x, y=y)))


def box(name, size, **where):
    return Obstacle(id=name, pose=place(**where), primitives=[SolidPrimitive(type=SolidPrimitive.BOX, dimensions=size)])


# No path leads from LEFT to RIGHT past it, so a goal runs until it is stopped.
WALL = box("wall", [0.1, 3.0, 1.0])


def times(trajectory):
    return np.array([point.time_from_start.sec + point.time_from_start.nanosec * 1e-9 for point in trajectory.points])
