"""What a controller and the bundled arm do with a trajectory, worked out without Hindsight."""

from math import perm
from xml.etree import ElementTree

import numpy as np
from harness import ROOT

JOINTS = {
    joint.find("child").get("link"): joint
    for joint in ElementTree.parse(ROOT / "urdf/pr2_right_arm.urdf").iter("joint")
}


def times(trajectory):
    return np.array([point.time_from_start.sec + point.time_from_start.nanosec * 1e-9 for point in trajectory.points])


def controller_curve(trajectory, derivative=0, each=200):
    """Samples the quintics through the points."""
    rows = np.array([[point.positions, point.velocities, point.accelerations] for point in trajectory.points])

    def basis(t, order):
        return np.array([np.polynomial.Polynomial.basis(power).deriv(order)(t) for power in range(6)]).T

    samples = []
    for before, after, span in zip(rows, rows[1:], np.diff(times(trajectory)), strict=False):
        ends = [basis(t, order) for t in (0.0, span) for order in range(3)]
        samples.append(
            basis(np.linspace(0, span, each), derivative) @ np.linalg.solve(ends, np.vstack([before, after]))
        )
    return np.vstack(samples)


def state_at(trajectory, time):
    """The positions, velocities and accelerations on the quintics, at a time that is clamped to the trajectory's."""
    knots = times(trajectory)
    time = np.clip(time, knots[0], knots[-1])
    at = min(np.searchsorted(knots, time, side="right"), len(knots) - 1)
    ends = [[point.positions, point.velocities, point.accelerations] for point in trajectory.points[at - 1 : at + 1]]
    span = knots[at] - knots[at - 1]
    scales = span ** np.arange(3)[:, None]
    powers = np.linalg.solve(np.vstack([monomials(0.0), monomials(1.0)]), np.vstack(np.array(ends) * scales))
    return monomials((time - knots[at - 1]) / span) @ powers / scales


def monomials(share):
    return np.array([[perm(power, order) * share ** max(power - order, 0) for power in range(6)] for order in range(3)])


def link_pose(positions, link="r_gripper_tool_frame"):
    """As a 4 by 4 matrix. No origin of the bundled arm is turned."""
    if link not in JOINTS:
        return np.eye(4)
    joint, pose = JOINTS[link], np.eye(4)
    pose[:3, 3] = np.array(joint.find("origin").get("xyz").split(), float)
    if joint.get("type") != "fixed":
        axis, value = np.array(joint.find("axis").get("xyz").split(), float), positions[joint.get("name")]
        if joint.get("type") == "prismatic":
            pose[:3, 3] += axis * value
        else:
            cross = np.cross(np.eye(3), axis)
            pose[:3, :3] += np.sin(value) * cross + (1 - np.cos(value)) * cross @ cross
    return link_pose(positions, joint.find("parent").get("link")) @ pose


def end_of(trajectory, start):
    return start | dict(zip(trajectory.joint_names, trajectory.points[-1].positions, strict=True))


def tool_poses(trajectory, start):
    states = controller_curve(trajectory, each=5)
    return np.array([link_pose(start | dict(zip(trajectory.joint_names, state, strict=True))) for state in states])


def tilt(poses):
    """The greatest angle between the tool's z axis and the vertical."""
    return np.arccos(poses[:, 2, 2].clip(-1, 1)).max()
