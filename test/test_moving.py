"""Moving starts, takeovers, sequences, the tool's speed and escapes, through the node's own actions."""

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import KeyValue
from hindsight_msgs.action import PlanSequence
from hindsight_msgs.msg import CartesianMove, SequenceItem, Status
from problems import LEFT, RIGHT, box, gantry_goal, joints, place
from truth import controller_curve, state_at, times

CORNER = {"x": 0.0, "y": 0.4}


def options(**values):
    return [KeyValue(key=key, value=str(value)) for key, value in values.items()]


def sequence(node, *items, **fields):
    goal = PlanSequence.Goal(items=list(items), **{"start": joints(LEFT)} | fields)
    return node.result(node.answer(node.action_beside(PlanSequence, "hindsight/plan_sequence").send_goal_async(goal)))


def to(positions, **fields):
    return SequenceItem(goal_joints=joints(positions), **fields)


def test_a_start_keeps_its_velocity_and_acceleration_unless_they_are_noise(gantry):
    goal = gantry_goal(options=options(**{"start_acceleration.y": 0.1}))
    goal.start.velocity = [0.2, -0.1]
    first = gantry.solve(goal).trajectory.points[0]
    assert np.allclose([first.velocities, first.accelerations], [[0.2, -0.1], [0.0, 0.1]])
    goal.start.velocity, goal.options = [0.004, 0.0], []
    assert not any(gantry.solve(goal).trajectory.points[0].velocities)


def test_a_start_that_cannot_miss_an_obstacle_has_a_status_of_its_own(gantry):
    gantry.update(add=[box("near", [0.1, 0.6, 0.1], x=-0.395)])
    goal = gantry_goal()
    goal.start.velocity = [0.5, 0.0]
    result = gantry.plan(goal)
    assert result.status == Status.START_TOO_FAST and "near" in result.message


def test_the_tools_speed_is_capped(gantry):
    trajectory = gantry.solve(gantry_goal(end=CORNER, options=options(max_cartesian_speed=0.25))).trajectory
    assert 0.24 < np.linalg.norm(controller_curve(trajectory, 1), axis=1).max() <= 0.25 + 1e-6


def test_a_start_in_light_contact_escapes_only_on_request(gantry):
    gantry.update(add=[box("touched", [0.1, 0.1, 0.1], x=-0.598)])
    refused = gantry.plan(gantry_goal())
    assert refused.status == Status.START_IN_COLLISION and "escape_depth" in refused.message
    result = gantry.solve(gantry_goal(options=options(escape_depth="")))
    assert "escapes from 'touched'" in result.message
    assert controller_curve(result.trajectory)[:, 0].min() >= LEFT["x"] - 1e-9


@pytest.mark.parametrize("last", [to(RIGHT), SequenceItem(cartesian=CartesianMove(waypoints=[place(0.5)]))])
def test_a_sequence_passes_within_a_radius_and_stops_at_a_radius_of_0(gantry, last):
    durations = []
    for radius in (0.0, 0.1):
        result = sequence(gantry, to(CORNER, blend_radius=radius), last)
        assert result.status == Status.OK, result.message
        positions, velocities = (controller_curve(result.trajectory, order, each=20) for order in range(2))
        apart = np.linalg.norm(positions - list(CORNER.values()), axis=1)
        assert apart.min() <= radius + 1e-6 and np.allclose(positions[-1], list(RIGHT.values()), atol=1e-3)
        assert (np.linalg.norm(velocities[apart.argmin()]) > 0.05) == (radius > 0)
        durations.append(times(result.trajectory)[-1])
    assert durations[1] < durations[0]


def test_a_new_goal_takes_over_from_a_running_trajectory(gantry):
    running = gantry.solve(gantry_goal()).trajectory
    running.header.stamp = Time(sec=7)
    result = sequence(gantry, to(CORNER), start=joints({}), running=running, takeover_time=0.8)
    assert result.status == Status.OK, result.message
    assert np.allclose(state_at(result.trajectory, 0.0), state_at(running, 0.8), atol=1e-6)
    assert result.replacement.header.stamp.sec == 7
    for time in np.linspace(0.0, 4.0, 40):
        expected = state_at(running, time) if time < 0.8 else state_at(result.trajectory, time - 0.8)
        assert np.allclose(state_at(result.replacement, time), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("items", "status", "named"),
    [
        ([], Status.INVALID_REQUEST, "`items`"),
        ([to(CORNER, blend_radius=0.1)], Status.INVALID_REQUEST, "item 1"),
        ([to(CORNER), to({"x": 5.0})], Status.GOAL_OUTSIDE_LIMITS, "item 2"),
        ([to(CORNER), to(RIGHT, options=options(escape_depth="deep"))], Status.INVALID_VALUE, "item 2"),
    ],
)
def test_a_bad_sequence_names_its_item(gantry, items, status, named):
    result = sequence(gantry, *items)
    assert result.status == status and named in result.message, result.message
