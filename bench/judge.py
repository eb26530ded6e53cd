"""Finds what is wrong with one result row, by the oracle alone."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from oracle import Oracle, Vector
from suites import Problem

Row = dict[str, Any]
STEP = 0.005  # joint-space distance between checked states
REACHED = 1e-3  # how far an end of the path may be from the request's
SLACK = 1e-6  # rounding at a joint limit


def fault(oracle: Oracle, problem: Problem, row: Row, starts_at_rest: bool = True) -> str | None:
    """A wrong answer: a bad path or trajectory, or a valid start or goal called colliding. A time-out is none."""
    oracle.enter(problem)
    start, goal = (np.array([end[j] for j in oracle.joints]) for end in (problem.start, problem.goal))
    if row["status"] != "solved":
        blamed = {"start_in_collision": start, "goal_in_collision": goal}.get(row["status"])
        return f"{row['status']}, but it is free" if blamed is not None and not oracle.collides(blamed) else None
    order = [row["joint_names"].index(j) for j in oracle.joints]
    curves = {"path": _polyline(np.array(row["path"], float)[:, order])}
    if "trajectory" in row:
        times = np.array(row["trajectory"]["time"], float)
        q, v, a = (
            np.array(row["trajectory"][k], float)[:, order] for k in ("positions", "velocities", "accelerations")
        )
        if np.any(np.diff(times) <= 0):
            return "trajectory: times do not increase"
        if np.abs(v[[0, -1] if starts_at_rest else [-1]]).max() > 1e-7:
            return "trajectory: does not start and end at rest"
        states, speeds = _spline(times, q, v, a)
        if np.any(np.abs(speeds) > 1.01 * np.where(oracle.max_velocity > 0, oracle.max_velocity, np.inf)):
            return "trajectory: over a velocity limit"
        curves["trajectory"] = states
    return next((f"{name}: {f}" for name, states in curves.items() for f in _faults(oracle, states, start, goal)), None)


def _faults(oracle: Oracle, states: Vector, start: Vector, goal: Vector) -> Iterator[str]:
    miss = states[-1] - goal
    miss = np.where(oracle.continuous, (miss + np.pi) % (2 * np.pi) - np.pi, miss)
    if not np.abs(states[0] - start).max() <= REACHED or not np.abs(miss).max() <= REACHED:
        yield "does not join the start to the goal"
    lower, upper = np.minimum(oracle.lower, np.minimum(start, goal)), np.maximum(oracle.upper, np.maximum(start, goal))
    if not np.all((states >= lower - SLACK) & (states <= upper + SLACK)):
        yield "outside a joint limit"
    for q in states:
        if oracle.collides(q):
            yield f"collides: {oracle.contact(q)} at {np.round(q, 4).tolist()}"


def _fractions(a: Vector, b: Vector) -> Vector:
    return np.linspace(0, 1, max(1, int(np.ceil(np.linalg.norm(b - a) / STEP))) + 1)[1:, None]


def _polyline(points: Vector) -> Vector:
    return np.vstack([points[:1], *(a + (b - a) * _fractions(a, b) for a, b in pairwise(points))])


def _spline(times: Vector, q: Vector, v: Vector, a: Vector) -> tuple[Vector, Vector]:
    """Positions and velocities on the quintics that a trajectory controller draws through the points."""
    states, speeds = [q[:1]], [v[:1]]
    powers = np.arange(6)
    ends = np.array(
        [[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [0, 0, 2, 0, 0, 0], powers**0, powers, powers * (powers - 1)]
    )
    for i, dt in enumerate(np.diff(times)):
        c = np.linalg.solve(ends, np.array([q[i], v[i] * dt, a[i] * dt**2, q[i + 1], v[i + 1] * dt, a[i + 1] * dt**2]))
        s = np.unique(np.r_[_fractions(q[i], q[i + 1])[:, 0], 0.5])[:, None]
        states.append(s**powers @ c)
        speeds.append(powers[1:] * s ** powers[:-1] @ c[1:] / dt)
    return np.vstack(states), np.vstack(speeds)
