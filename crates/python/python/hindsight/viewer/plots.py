"""A motion's velocity, acceleration and jerk, each as a share of its joint's limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Array
from ..motion import Motion
from ..robot import Joint

_COLORS = ["#4e79a7", "#f28e2b", "#59a14f", "#b07aa1", "#76b7b2", "#edc948", "#9c755f", "#ff9da7"]
_SAMPLES = 500
#: Where no file gives a jerk limit, the library lets a joint reach its full acceleration in this many seconds.
_RAMP = 0.05


def color(column: int) -> str:
    return _COLORS[column % len(_COLORS)]


class Plots:
    def __init__(self, gui: Any, joints: Sequence[Joint]) -> None:
        limits = [(j.max_velocity, j.max_acceleration, j.max_jerk or j.max_acceleration / _RAMP) for j in joints]
        self._limits = np.transpose(limits)
        lines = [{"label": f"{column + 1}", "stroke": color(column), "width": 1.5} for column in range(len(joints))]
        bound = {"label": "limit", "stroke": "#e13232", "dash": (4, 4), "width": 1}
        self._charts = [
            gui.add_uplot(
                self._data(np.array([0.0, 1.0]), np.zeros((2, len(joints)))),
                ({"label": "seconds"}, *lines, bound, bound),
                title=f"{quantity} / limit",
                scales={"x": {"time": False}, "y": {"range": (-1.15, 1.15)}},
                legend={"show": False},
                height=125,
            )
            for quantity in ("velocity", "acceleration", "jerk")
        ]

    @staticmethod
    def _data(times: Array, shares: Array) -> tuple[Array, ...]:
        return (times, *np.ascontiguousarray(shares.T), np.ones_like(times), -np.ones_like(times))

    def show(self, motion: Motion | None) -> None:
        if motion is None or motion.duration == 0:
            times, rates = np.array([0.0, 1.0]), [np.zeros((2, self._limits.shape[1]))] * 3
        else:
            times, _, velocities, accelerations = motion.at(np.linspace(0, motion.duration, _SAMPLES))
            rates = [velocities, accelerations, np.gradient(accelerations, times, axis=0)]
        for chart, rate, limits in zip(self._charts, rates, self._limits, strict=True):
            chart.data = self._data(times, rate / limits)
