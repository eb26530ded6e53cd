"""The controls beside the 3D view. Every name is escaped before it goes into HTML."""

from collections.abc import Sequence
from html import escape
from typing import Any

from ..errors import HindsightError
from ..motion import CacheInfo, Motion
from ..planner import planners
from ..robot import Group, Joint
from .plots import Plots, color

DRAGGED = "(where it is dragged)"
NO_OBJECT = "(none)"


def _paragraph(*lines: str, color: str = "inherit") -> str:
    style = f"padding: 0 0.75em 0.5em; font-size: 0.8em; overflow-wrap: anywhere; color: {color}"
    return f'<div style="{style}">{"<br>".join(escape(line) for line in lines if line)}</div>'


class Panel:
    def __init__(self, gui: Any, group: Group, joints: Sequence[Joint], obstacles: Sequence[str], planner: str) -> None:
        gui.configure_theme(control_width="large", show_logo=False, show_share_button=False)
        gui.main_panel.dock_right()
        self._status = gui.add_html(_paragraph("Planning"))
        names = [info.name for info in planners()]
        self.planner = gui.add_dropdown("Planner", names, initial_value=planner if planner in names else None)
        self.goal = gui.add_dropdown("Goal", [DRAGGED, *group.states])
        self.keeps_orientation = gui.add_checkbox(
            "Goal's orientation", len(joints) >= 6, hint="Off, only its position counts"
        )
        self.obstacle = gui.add_dropdown("Obstacle to drag", [NO_OBJECT, *obstacles])
        self.again = gui.add_button("Plan again")
        self.go = gui.add_button("Start from the goal")
        self.time = gui.add_slider("Time (%)", 0.0, 100.0, 0.1, 0.0)
        self.playing = gui.add_checkbox("Play", True)
        with gui.add_folder("Memory"):
            self._memory = gui.add_html("")
            self.shows_memory = gui.add_checkbox("Show its states", False, hint="At the tip: green if free, red if not")
            self.forget = gui.add_button("Forget everything")
        with gui.add_folder("Limits, over seconds"):
            self.plots = Plots(gui, joints)
            keys = (f'<span style="color: {color(i)}">{escape(joint.name)}</span>' for i, joint in enumerate(joints))
            gui.add_html(f'<div style="padding: 0 0.75em; font-size: 0.75em">{" ".join(keys)}</div>')

    def show_motion(self, motion: Motion) -> None:
        report = motion.report
        milliseconds = 1e3 * (report.scene_seconds + report.path_seconds + report.trajectory_seconds)
        source = "from the memory" if report.recalled else f"by {report.planner}"
        clearance = "" if motion.clearance is None else f", {1e3 * motion.clearance:.0f} mm clear"
        self._status.content = _paragraph(
            f"Solved: a motion of {motion.duration:.2f} s{clearance}",
            f"Planned {source} in {milliseconds:.1f} ms, with {report.states_checked} checks",
            motion.message,
        )
        self.plots.show(motion)

    def show_failure(self, error: HindsightError) -> None:
        self._status.content = _paragraph(f"Failed: {error.status}", str(error), color="#e13232")
        self.plots.show(None)

    def show_memory(self, info: CacheInfo) -> None:
        self._memory.content = _paragraph(
            f"{info.free_instances} free states, {info.colliding_instances} colliding states",
            f"{info.routes} routes, {info.motions} motions, {info.models} models",
        )
