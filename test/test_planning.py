"""Goals that have a plan."""

import subprocess

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from harness import ROOT
from hindsight_msgs.msg import Status
from hindsight_msgs.srv import CheckTrajectory
from problems import (
    ABOVE_DESK,
    ARM_PLANNERS,
    LEFT,
    LONG_ENOUGH,
    PLANNERS,
    RIGHT,
    UNDER_DESK,
    box,
    desk_goal,
    gantry_goal,
    joints,
)
from truth import controller_curve, times


@pytest.mark.parametrize("planner", PLANNERS)
def test_each_planner_steers_around_a_thin_plate_within_the_limits(gantry, planner):
    size = np.array([0.001, 1.2, 1.0])
    gantry.update(add=[box("plate", list(size))])
    trajectory = gantry.solve(gantry_goal(planner=planner, time_limit=LONG_ENOUGH)).trajectory
    curve = controller_curve(trajectory)
    assert curve[0] == pytest.approx(list(LEFT.values())) and curve[-1] == pytest.approx(list(RIGHT.values()), abs=1e-6)
    assert np.linalg.norm(np.maximum(np.abs(curve) - size[:2] / 2, 0), axis=1).min() >= 0.05
    assert np.abs(controller_curve(trajectory, derivative=1)).max() <= 0.5 * 1.001


@pytest.mark.parametrize("planner", ARM_PLANNERS)
def test_each_planner_leads_the_arm_from_under_the_desk(desk, planner):
    result = desk.solve(desk_goal(planner=planner, time_limit=LONG_ENOUGH))
    assert result.statistics.planner == planner
    assert desk.call(CheckTrajectory, "check_trajectory", trajectory=result.trajectory, state=joints(UNDER_DESK)).valid


def test_plrc_star_refuses_the_arm_with_its_limit(desk):
    result = desk.plan(desk_goal(planner="plrc_star"))
    assert result.status in (Status.TOO_LARGE, Status.UNSUPPORTED) and "at most" in result.message


def test_an_anytime_planner_feeds_back_falling_costs(gantry):
    gantry.update(add=[box("plate", [0.1, 1.2, 1.0])])
    costs = []
    goal = gantry_goal(planner="dancing_prm_star", time_limit=0.5)
    result = gantry.solve(goal, feedback_callback=lambda message: costs.append(message.feedback.best_cost))
    finite = [cost for cost in costs if np.isfinite(cost)]
    assert finite == sorted(finite, reverse=True) and finite[0] > finite[-1] >= result.statistics.path_length - 1e-3


def test_the_trajectory_suits_a_controller(desk):
    answer = desk.answer(desk.send(desk_goal()).get_result_async())
    assert answer.status == GoalStatus.STATUS_SUCCEEDED
    trajectory = answer.result.trajectory
    first, last = trajectory.points[0], trajectory.points[-1]
    assert trajectory.joint_names == list(ABOVE_DESK)
    assert (trajectory.header.stamp.sec, trajectory.header.stamp.nanosec) == (0, 0)
    assert np.all(np.diff(times(trajectory)) > 0)
    assert list(first.positions) == [UNDER_DESK[name] for name in ABOVE_DESK]
    assert np.exp(1j * np.array(last.positions)) == pytest.approx(np.exp(1j * np.array(list(ABOVE_DESK.values()))))
    assert np.abs([first.velocities, last.velocities]).max() < 1e-7
    assert all(len(point.accelerations) == 7 and not point.effort for point in trajectory.points)


def test_statistics_tell_of_the_work(desk):
    work = desk.solve(desk_goal(planner="rrt_connect")).statistics
    assert work.planner == "rrt_connect"
    assert min(work.checks, work.path_length, work.path_time, work.trajectory_time) > 0


def test_a_named_state_is_a_goal(desk):
    end = desk.solve(desk_goal(end={}, goal_state="above_desk")).trajectory.points[-1]
    assert list(end.positions[:4]) == pytest.approx(list(ABOVE_DESK.values())[:4])


def test_a_start_just_outside_a_limit_is_planned_from(gantry):
    trajectory = gantry.solve(gantry_goal(start=LEFT | {"x": -1.009})).trajectory
    assert trajectory.points[0].positions[0] == -1.009


def test_scaling_slows_the_motion(gantry):
    trajectory = gantry.solve(gantry_goal(velocity_scaling=0.2, acceleration_scaling=0.1)).trajectory
    assert 0.05 < np.abs(controller_curve(trajectory, derivative=1)).max() <= 0.1 * 1.001


def test_a_goal_at_the_start_is_reached_without_moving(gantry):
    points = gantry.solve(gantry_goal(end=LEFT)).trajectory.points
    assert {tuple(point.positions) for point in points} == {tuple(LEFT.values())}


def test_the_demo_plans_two_laps():
    demo = subprocess.run([ROOT / "scripts/demo"], capture_output=True, text=True, timeout=120)
    assert demo.returncode == 0, demo.stderr
    assert demo.stdout.count("under_desk -> above_desk") == 2


def test_a_joint_that_the_goal_leaves_out_stays_where_it_is(gantry):
    result = gantry.solve(gantry_goal(end={"y": 0.5}))
    assert result.trajectory.points[-1].positions == pytest.approx([-0.5, 0.5]) and "free: x" in result.message
