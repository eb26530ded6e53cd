"""The tests' robot and scene, and the truth about them."""

from pathlib import Path

import hindsight
import numpy as np

HERE = Path(__file__).parent
DEMO = Path(hindsight.__file__).parent / "viewer/demo"
LEFT, RIGHT = [-1, 0, 0], [1, 0, 0]


def robot():
    return hindsight.Robot(HERE / "arm.urdf", srdf=HERE / "arm.srdf")


def post():
    scene = hindsight.Scene()
    scene.add_box("post", size=(0.4, 0.4, 0.4), position=(0, 0, 0))
    return scene


def gap(centres, half=0.2, radius=0.1):
    """Between a ball at each of `centres` and a cube around the origin."""
    return np.linalg.norm(np.maximum(np.abs(centres) - half, 0), axis=-1) - radius


def assert_clear(motion, start=LEFT, goal=RIGHT):
    positions = motion.sample(0.002).positions
    np.testing.assert_allclose(positions[[0, -1]], [start, goal], atol=1e-3)
    assert gap(positions).min() > 0
