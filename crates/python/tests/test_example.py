import runpy
from pathlib import Path

import numpy as np

EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "examples/follow.py"))


def test_the_arm_follows_a_moving_goal_past_a_moving_ball_without_stopping():
    run = EXAMPLE["follow"]()
    assert np.abs(run.velocities[10:]).max(axis=1).min() > 0
    assert np.ptp(run.tool[300:, 1]) > 0.5
    balls = np.array([EXAMPLE["ball_at"](now) for now in run.times])
    assert np.linalg.norm(run.tool - balls, axis=1).min() > EXAMPLE["RADIUS"]
