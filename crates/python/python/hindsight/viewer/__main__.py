"""python -m hindsight.viewer"""

import argparse
import contextlib
import sys
import threading
from pathlib import Path

from .. import HindsightError, Planner, Request, Robot, Scene
from . import Viewer

DEMO = Path(__file__).parent / "demo"
#: The group that --base and --tip make.
CHAIN = "chain"


def xacro_argument(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as NAME=VALUE")
    return name.rstrip(":"), value


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m hindsight.viewer", description="Plans in 3D. With no robot, shows the demo."
    )
    add = parser.add_argument
    add("--moveit-config", metavar="DIR_OR_PACKAGE", help="a MoveIt config package, for what no other flag gives")
    add("--urdf", metavar="FILE", help="the robot's URDF or xacro file")
    add("--srdf", metavar="FILE", help="its SRDF")
    add("--joint-limits", metavar="FILE", help="a MoveIt joint_limits.yaml")
    add("--package-path", metavar="DIR", action="append", default=[], help="a folder that holds packages")
    add(
        "--xacro-arg",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        type=xacro_argument,
        help="an argument of xacro",
    )
    add("--base", metavar="LINK", help="the first link of a chain to plan for")
    add("--tip", metavar="LINK", help="the last link of that chain")
    add("--group", default="", help="the group to plan for; by default the request's, or the one with the most joints")
    add("--scene", metavar="FILE", help="a MoveIt PlanningScene as YAML")
    add("--request", metavar="FILE", help="a MoveIt MotionPlanRequest as YAML, to begin with")
    add("--cache", metavar="DIR", help="keep what is learned in this folder")
    add("--padding", metavar="METRES", type=float, default=0.0, help="what every link keeps from every object")
    add("--host", default="127.0.0.1", help="the address to listen on; whoever reaches it controls the page")
    add("--port", type=int, default=8080, help="if it is taken, the next free one is used")
    flags = parser.parse_args()
    if (flags.base is None) != (flags.tip is None):
        parser.error("--base and --tip go together")
    if flags.urdf is None and flags.moveit_config is None:
        if flags.srdf or flags.joint_limits:
            parser.error("give the robot with --urdf or --moveit-config")
        flags.urdf, flags.srdf = DEMO / "pr2_right_arm.urdf", DEMO / "pr2_right_arm.srdf"
        flags.joint_limits = DEMO / "joint_limits.yaml"
        flags.scene, flags.request = (
            flags.scene or DEMO / "desk_scene.yaml",
            flags.request or DEMO / "desk_request.yaml",
        )
    return flags


def serve(flags: argparse.Namespace) -> None:
    robot = Robot(
        flags.urdf,
        srdf=flags.srdf,
        joint_limits=flags.joint_limits,
        moveit_config=flags.moveit_config,
        package_paths=flags.package_path,
        xacro_args=dict(flags.xacro_arg),
        chains={CHAIN: (flags.base, flags.tip)} if flags.base else None,
    )
    scene = Scene.read(flags.scene, robot) if flags.scene else Scene()
    request = Request.read(flags.request, robot, scene) if flags.request else None
    with (
        Planner(robot, cache=flags.cache, padding=flags.padding) as planner,
        Viewer(
            planner, scene, request, group=CHAIN if flags.base else flags.group, host=flags.host, port=flags.port
        ) as viewer,
    ):
        print(f"Open {viewer.url} in a browser. Ctrl-C ends it.", flush=True)
        threading.Event().wait()


if __name__ == "__main__":
    try:
        with contextlib.suppress(KeyboardInterrupt):
            serve(parse())
    except HindsightError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
