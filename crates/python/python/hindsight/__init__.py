"""Motion planning for any URDF, certified free of collision, that learns from every check.

    planner = hindsight.Planner(hindsight.Robot("arm.urdf", srdf="arm.srdf"))
    scene = hindsight.Scene()
    scene.add_box("post", size=(0.4, 0.4, 0.4), position=(0, 0, 0))
    motion = planner.plan(scene, start=[-1, 0, 0], goal=[1, 0, 0], group="arm")

Units are metres, radians and seconds. A quaternion is x, y, z, w.
"""

from ._native import __version__
from .errors import (
    CacheUnavailable,
    Cancelled,
    CartesianIncomplete,
    ConstraintViolated,
    Contact,
    GoalInCollision,
    GoalUnreachable,
    HindsightError,
    InCollision,
    InvalidInput,
    PlanningFailed,
    StartInCollision,
    TimedOut,
)
from .geometry import Box, Cloud, Cone, Cylinder, Mesh, Plane, Pose, Solid, Sphere, read_points
from .goals import AllOf, AnyOf, CartesianMove, OrientationConstraint, PoseGoal
from .motion import CacheInfo, Guard, Learned, Motion, Report, Samples
from .planner import Planner, PlannerInfo, PlannerOptions, planners
from .request import Request, RequestOptions
from .robot import Group, Joint, Robot
from .scene import Object, Scene

__all__ = [
    "AllOf",
    "AnyOf",
    "Box",
    "CacheInfo",
    "CacheUnavailable",
    "Cancelled",
    "CartesianIncomplete",
    "CartesianMove",
    "Cloud",
    "Cone",
    "ConstraintViolated",
    "Contact",
    "Cylinder",
    "GoalInCollision",
    "GoalUnreachable",
    "Group",
    "Guard",
    "HindsightError",
    "InCollision",
    "InvalidInput",
    "Joint",
    "Learned",
    "Mesh",
    "Motion",
    "Object",
    "OrientationConstraint",
    "Plane",
    "Planner",
    "PlannerInfo",
    "PlannerOptions",
    "PlanningFailed",
    "Pose",
    "PoseGoal",
    "Report",
    "Request",
    "RequestOptions",
    "Robot",
    "Samples",
    "Scene",
    "Solid",
    "Sphere",
    "StartInCollision",
    "TimedOut",
    "__version__",
    "planners",
    "read_points",
]
