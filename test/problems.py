"""Robots, obstacles and goals that the tests share."""

import re
from math import cos, sin

import yaml
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, TransformStamped, Vector3
from harness import ROOT
from hindsight_msgs.action import Plan
from hindsight_msgs.msg import Obstacle, PoseGoal
from sensor_msgs.msg import JointState, MultiDOFJointState
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

DESK = {"scene": ROOT / "config/desk_scene.yaml"}
_request = yaml.safe_load((ROOT / "config/desk_request.yaml").read_text())
_start = _request["start_state"]["joint_state"]
UNDER_DESK = dict(zip(_start["name"], _start["position"], strict=True))
ABOVE_DESK = {joint["joint_name"]: joint["position"] for joint in _request["goal_constraints"][0]["joint_constraints"]}
IN_DESK = dict(zip(ABOVE_DESK, [0.0, 0.45, 0.0, -0.15, 0.0, -0.1, 0.0], strict=True))

GANTRY = {"urdf": ROOT / "test/gantry.urdf", "srdf": ROOT / "test/gantry.srdf"}
LEFT, RIGHT = {"x": -0.5, "y": 0.0}, {"x": 0.5, "y": 0.0}

# The library's tests keep this table of the manual equal to its own.
_rows = re.findall(r"^\| `(\w+)` \| (yes|no) \|.* (\d+) \|$", (ROOT / "docs/planners.md").read_text(), re.MULTILINE)
PLANNERS = [name for name, _, _ in _rows]
ARM_PLANNERS = [name for name, _, most_joints in _rows if int(most_joints) >= 7]
# Anytime planners then end at a count of samples, and not at the time limit, which can be long enough for any machine.
FEW_SAMPLES = {f"{name}.samples": 200.0 for name, anytime, _ in _rows if anytime == "yes"}
LONG_ENOUGH = 20.0


def joints(positions, **fields):
    return JointState(name=list(positions), position=list(positions.values()), **fields)


def desk_goal(start=UNDER_DESK, end=ABOVE_DESK, **fields):
    return Plan.Goal(**{"group": "right_arm", "start": joints(start), "goal_joints": joints(end)} | fields)


def gantry_goal(start=LEFT, end=RIGHT, **fields):
    return desk_goal(start, end, **{"group": ""} | fields)


def place(x=0.0, y=0.0, z=0.0, frame=""):
    return PoseStamped(header=Header(frame_id=frame), pose=Pose(position=Point(x=x, y=y, z=z)))


def pose_goal(pose, start=UNDER_DESK, **fields):
    return desk_goal(start, {}, goal_poses=[PoseGoal(pose=pose, **fields)])


def base_at(x, y):
    return MultiDOFJointState(joint_names=["base"], transforms=[Transform(translation=Vector3(x=x, y=y))])


def transform(parent, child, x=0.0, y=0.0, yaw=0.0, stamp=None):
    turn = Quaternion(z=sin(yaw / 2), w=cos(yaw / 2))
    moved = Transform(translation=Vector3(x=x, y=y), rotation=turn)
    header = Header(frame_id=parent, stamp=stamp or Time())
    return TFMessage(transforms=[TransformStamped(header=header, child_frame_id=child, transform=moved)])


def box(name, size, **where):
    return Obstacle(id=name, pose=place(**where), primitives=[SolidPrimitive(type=SolidPrimitive.BOX, dimensions=size)])


# No path leads from LEFT to RIGHT past it, so a goal runs until it is stopped.
WALL = box("wall", [0.1, 3.0, 1.0])
