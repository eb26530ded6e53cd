"""The planners to beat. Each yields rows in the format of `hindsight bench --jsonl`."""

import time
from collections.abc import Iterator

import numpy as np
import pinocchio as pin
import suites
from judge import Row
from oracle import Oracle
from suites import Suite


def vamp_rows(suite: Suite, every: int, _time_limit: float) -> Iterator[Row]:
    """VAMP's RRT-Connect and simplifier on its sphere model, with its own settings and timers."""
    import vamp

    robot, plan, settings, simplify_settings = vamp.configure_robot_and_planner_with_kwargs(suite.robot_name, "rrtc")
    joints, sampler = list(robot.joint_names()), robot.halton()
    for name in suite.names(every):
        problem, world = suite.problem(name), vamp.Environment()
        for o in problem.obstacles:
            pose = o.pose.translation.tolist(), pin.rpy.matrixToRpy(o.pose.rotation).tolist()
            if o.kind == "box":
                world.add_cuboid(vamp.Cuboid(*pose, [side / 2 for side in o.dimensions]))
            elif name.startswith("box_"):  # as in VAMP's evaluation: a capsule would hit the gripper here
                world.add_cuboid(vamp.Cuboid(*pose, [o.dimensions[1], o.dimensions[1], o.dimensions[0] / 2]))
            else:
                world.add_capsule(vamp.Cylinder(*pose, o.dimensions[1], o.dimensions[0]))
        start, goal = ([end[j] for j in joints] for end in (problem.start, problem.goal))
        row: Row = {"problem": name, "status": "rejected", "joint_names": joints}
        if robot.validate(start, world) and robot.validate(goal, world):
            sampler.reset()
            raw = plan(start, goal, world, settings, sampler)
            row["status"] = "solved" if raw.solved else "timed_out"
            if raw.solved:
                short = robot.simplify(raw.path, world, simplify_settings, sampler)
                row["path"] = [np.asarray(short.path[i]).tolist() for i in range(len(short.path))]
                row["time_us"] = {"path": (raw.nanoseconds + short.nanoseconds) / 1e3}
        yield row


def ompl_rows(suite: Suite, every: int, time_limit: float) -> Iterator[Row]:
    """OMPL's RRT-Connect and simplifier on the meshes, at MoveIt's default resolution. The checks go through Python."""
    from ompl import base, geometric, util

    util.setLogLevel(util.LogLevel.LOG_ERROR)
    names = suite.names(every)
    oracle = Oracle(suites.robot(suite.robot_name), list(suite.problem(names[0]).goal))
    size = len(oracle.joints)
    for name in names:
        problem = suite.problem(name)
        oracle.enter(problem)
        start, goal = (np.array([end[j] for j in oracle.joints]) for end in (problem.start, problem.goal))
        goal = np.where(oracle.continuous, start + (goal - start + np.pi) % (2 * np.pi) - np.pi, goal)
        space, bounds = base.RealVectorStateSpace(size), base.RealVectorBounds(size)
        for i in range(size):
            low, high = (
                (start[i] - np.pi, start[i] + np.pi) if oracle.continuous[i] else (oracle.lower[i], oracle.upper[i])
            )
            bounds.setLow(i, min(low, start[i], goal[i]))
            bounds.setHigh(i, max(high, start[i], goal[i]))
        space.setBounds(bounds)
        setup = geometric.SimpleSetup(space)
        setup.setStateValidityChecker(lambda state: not oracle.collides(np.array(state[0:size])))
        setup.getSpaceInformation().setStateValidityCheckingResolution(0.005)
        ends = space.allocState(), space.allocState()
        ends[0][0:size], ends[1][0:size] = start.tolist(), goal.tolist()
        setup.setStartAndGoalStates(*ends)
        setup.setPlanner(geometric.RRTConnect(setup.getSpaceInformation()))
        began = time.perf_counter()
        setup.solve(time_limit)
        row: Row = {"problem": name, "status": "timed_out", "joint_names": oracle.joints}
        if setup.haveExactSolutionPath():
            setup.simplifySolution()
            row |= {"status": "solved", "time_us": {"path": (time.perf_counter() - began) * 1e6}}
            row["path"] = [list(state[0:size]) for state in setup.getSolutionPath().getStates()]
        yield row


PEERS = {"vamp": vamp_rows, "ompl": ompl_rows}
