"""Every URDF of example-robot-data: does it load, do its kinematics agree with Pinocchio's, and are its plans free?

The group is the robot's longest chain of joints. Coal chooses the pairs to disable and the free ends, and judges.
"""

import itertools
import json
import os
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import suites
import yaml
from judge import fault
from oracle import Oracle, Vector
from reporting import table
from suites import Obstacle, Problem, Robot

PLANS, POSES, DRAWS = 3, 3, 300
OFTEN = 0.2  # a pair that touches in this share of random states is disabled
MARGIN = 1e-4  # pairs and ends are chosen with this clearance, which is above the checker's tolerance


def hindsight(command: str, robot: Robot, *flags: object) -> subprocess.CompletedProcess[str]:
    arguments = [command, "--urdf", robot.urdf, "--srdf", robot.srdf, "--package-path", robot.package_path, *flags]
    return subprocess.run([os.environ["HINDSIGHT"], *map(str, arguments)], capture_output=True, text=True, check=False)


def write_srdf(robot: Robot, joints: list[str], pairs: set[tuple[str, str]]) -> None:
    root = ET.Element("robot")
    group = ET.SubElement(root, "group", name="chain")
    group.extend(ET.Element("joint", name=joint) for joint in joints)
    root.extend(ET.Element("disable_collisions", link1=a, link2=b) for a, b in pairs)
    ET.ElementTree(root).write(robot.srdf)


def driven(urdf: Path, model: Any) -> list[str]:
    """The joints with one axis that mimic no other."""
    mimics = {joint.get("name") for joint in ET.parse(urdf).findall("joint") if joint.find("mimic") is not None}
    return [
        name
        for name, joint in list(zip(model.names, model.joints, strict=True))[1:]
        if joint.nv == 1 and name not in mimics
    ]


def draw(oracle: Oracle, random: np.random.Generator) -> Vector:
    return random.uniform(np.clip(oracle.lower, -np.pi, oracle.upper), np.clip(oracle.upper, oracle.lower, np.pi))


def state(values: dict[str, float]) -> dict[str, Any]:
    return {"joint_state": {"name": list(values), "position": list(values.values())}}


def kinematic_error(robot: Robot, oracle: Oracle, scratch: Path, random: np.random.Generator) -> float:
    errors = []
    for _ in range(POSES):
        values = dict(zip(oracle.joints, (q := draw(oracle, random)).tolist(), strict=True))
        oracle.enter(Problem("", [], frozenset(), values, {}))
        pin.framesForwardKinematics(oracle.model, oracle.data, oracle.configuration(q))
        (scratch / "scene.yaml").write_text(yaml.dump({"robot_state": state(values)}))
        links = json.loads(hindsight("check", robot, "--json", "--scene", scratch / "scene.yaml").stdout)["links"]
        for name, pose in links.items():
            truth = oracle.data.oMf[oracle.model.getFrameId(name, pin.BODY)]
            errors.append(
                np.abs(pin.XYZQUATToSE3(pose["position"] + pose["orientation"]).homogeneous - truth.homogeneous).max()
            )
    return float(max(errors))


def plan(robot: Robot, oracle: Oracle, rest: dict[str, float], scratch: Path, random: np.random.Generator) -> str:
    """Plans between two free states, around a box where the chain's end would be halfway. Gives the outcome."""
    for _ in range(DRAWS):
        start, goal = draw(oracle, random), draw(oracle, random)
        pin.forwardKinematics(oracle.model, oracle.data, oracle.configuration((start + goal) / 2))
        at = oracle.data.oMi[oracle.model.getJointId(oracle.joints[-1])].translation.copy()
        ends = [dict(zip(oracle.joints, end.tolist(), strict=True)) for end in (start, goal)]
        boxes = [Obstacle("box", "box", [0.04] * 3, pin.SE3(np.eye(3), at))] if len(start) >= 5 else []
        oracle.enter(problem := Problem("", boxes, frozenset(), rest | ends[0], ends[1]))
        if not oracle.collides(start) and not oracle.collides(goal):
            break
    else:
        return "no free ends"
    box = {
        "id": "box",
        "primitives": [{"type": "box", "dimensions": [0.04] * 3}],
        "primitive_poses": [{"position": at.tolist()}],
    }
    constraints = [{"joint_name": joint, "position": position} for joint, position in problem.goal.items()]
    request = {"start_state": state(problem.start), "goal_constraints": [{"joint_constraints": constraints}]}
    (scratch / "scene.yaml").write_text(yaml.dump({"world": {"collision_objects": [box] * len(boxes)}}))
    (scratch / "request.yaml").write_text(yaml.dump(request))
    files = ["--scene", scratch / "scene.yaml", "--request", scratch / "request.yaml"]
    row = json.loads(hindsight("plan", robot, *files, "--json", "--time-limit", 5).stdout)
    wrong = fault(Oracle(robot, oracle.joints), problem, row)
    return f"WRONG: {wrong} {row['message']}" if wrong else str(row["status"])


def examine(urdf: Path, scratch: Path) -> tuple[float, list[str]] | str:
    """The kinematic error and each plan's outcome, or why the robot was refused."""
    robot, random = Robot(urdf, scratch / "robot.srdf", suites.ROOT), np.random.default_rng(0)
    write_srdf(robot, [], set())
    if (loaded := hindsight("check", robot)).returncode:
        return loaded.stderr.strip().splitlines()[-1].replace(f"{suites.ROOT}/", "").split(": ", 2)[-1][:110]
    model = pin.buildModelFromUrdf(str(urdf))
    joints = driven(urdf, model)
    if not joints:
        return 0.0, []
    whole = Oracle(robot, joints)
    error = kinematic_error(robot, whole, scratch, random)
    # The oracle holds a mimic still, so its leader is not planned.
    free = set(joints) - {mimic.get("joint") for mimic in ET.parse(urdf).iter("mimic")}
    chains = ([model.names[joint] for joint in support if model.names[joint] in free] for support in model.supports)
    chain, rest = max(chains, key=len), dict(zip(joints, np.clip(0, whole.lower, whole.upper).tolist(), strict=True))
    oracle = Oracle(robot, chain, MARGIN)
    oracle.enter(Problem("", [], frozenset(), rest, {}))
    touching = list(itertools.chain.from_iterable(set(oracle.contacts(draw(oracle, random))) for _ in range(10)))
    links = [end.attrib["link"] for joint in ET.parse(urdf).findall("joint") for end in joint if "link" in end.attrib]
    adjacent = set(zip(links[::2], links[1::2], strict=True))
    write_srdf(robot, chain, adjacent | {pair for pair in touching if touching.count(pair) >= 10 * OFTEN})
    oracle = Oracle(robot, chain, MARGIN)
    oracle.enter(Problem("", [], frozenset(), rest, {}))
    return error, [plan(robot, oracle, rest, scratch, random) for _ in range(PLANS)]


def main() -> None:
    urdfs = sorted((suites.ROOT / "example-robot-data/robots").rglob("*.urdf"))
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as pool:
        examined = pool.map(examine, urdfs, [Path(tempfile.mkdtemp(dir=scratch)) for _ in urdfs])
        results = {f"{urdf.parts[-3]}/{urdf.name}": result for urdf, result in zip(urdfs, examined, strict=True)}
    loaded = {name: result for name, result in results.items() if not isinstance(result, str)}
    outcomes = [(name, outcome) for name, (_, plans) in loaded.items() for outcome in plans]
    solved = sum(outcome == "solved" for _, outcome in outcomes)
    worst = max(error for error, _ in loaded.values())
    header = ["URDFs", "loaded", "largest kinematic error", "requests", "solved and judged free"]
    table(header, [[len(results), len(loaded), f"{worst:.0e}", len(outcomes), solved]])
    refused = [(name, result) for name, result in results.items() if isinstance(result, str)]
    table(["URDF", "outcome"], map(list, refused + [outcome for outcome in outcomes if outcome[1] != "solved"]))
