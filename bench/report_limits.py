"""Time and memory of `hindsight check` at a usual size, at ten times that, and past each limit, under a cap on both."""

import os
import resource
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from reporting import table

MOST_BYTES, MOST_SECONDS = 2 << 30, 30
Files = dict[str, str | bytes]


def robot(joints: int, geometry: str = '<sphere radius="0.01"/>') -> Files:
    """Chains of eight joints, all on one base."""
    parts = (
        f'<link name="l{i}"><collision><geometry>{geometry}</geometry></collision></link>'
        f'<joint name="j{i}" type="continuous"><parent link="l{i - 1 if i % 8 != 1 else 0}"/><child link="l{i}"/>'
        f'<origin xyz="0.1 {i / 20 if i % 8 == 1 else 0} 0"/></joint>'
        for i in range(1, joints + 1)
    )
    return {"robot.urdf": f'<robot name="r"><link name="l0"/>{"".join(parts)}</robot>'}


def triangles(count: int) -> Files:
    """A rippled sheet."""
    side = int((count / 2) ** 0.5)
    x, y = np.meshgrid(*[np.linspace(0, 1, side + 1)] * 2)
    grid = np.dstack([x, y, 0.01 * np.sin(40 * x) * np.cos(30 * y)])
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    faces = np.zeros(2 * side * side, dtype=[("normal", "<f4", 3), ("corners", "<f4", 9), ("spare", "<u2")])
    faces["corners"] = np.dstack([a, b, c, a, c, d]).reshape(-1, 9)
    return robot(1, '<mesh filename="m.stl"/>') | {"m.stl": bytes(80) + struct.pack("<I", len(faces)) + faces.tobytes()}


def objects(count: int) -> Files:
    shape = "primitives: [{{type: sphere, dimensions: [0.1]}}]"
    item = "  - {{id: o{0}, " + shape + ", primitive_poses: [{{position: [{0}, 1, 0]}}]}}\n"
    return robot(1) | {"scene.yaml": "world:\n  collision_objects:\n" + "".join(map(item.format, range(count)))}


def macros(body: str) -> Files:
    return {"robot.urdf": f'<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro"><link name="a"/>{body}</robot>'}


def macro_calls(count: int) -> Files:
    return macros('<xacro:macro name="m" params="n"><gazebo a="${n*2}"/></xacro:macro>' + '<xacro:m n="1"/>' * count)


def macro_bomb() -> Files:
    levels = (f'<xacro:macro name="m{i + 1}">{f"<xacro:m{i}/>" * 10}</xacro:macro>' for i in range(12))
    return macros(f'<xacro:macro name="m0"><gazebo/></xacro:macro>{"".join(levels)}<xacro:m12/>')


def alias_bomb() -> Files:
    levels = (f"  - &a{i + 1} [{f'*a{i}, ' * 10}]\n" for i in range(12))
    return robot(1) | {"scene.yaml": "name:\n  - &a0 [0]\n" + "".join(levels)}


GROWING: dict[str, tuple[Callable[[int], Files], int]] = {
    "joints": (robot, 100),
    "triangles": (triangles, 100_000),
    "objects": (objects, 1000),
    "macro calls": (macro_calls, 1000),
}
TOO_LARGE: dict[str, Callable[[], Files]] = {
    "10,000 joints": lambda: robot(10_000),
    "3,000,000 triangles": lambda: triangles(3_000_000),
    "200,000 objects": lambda: objects(200_000),
    "a file of 300 MB": lambda: {"robot.urdf": bytes(300_000_000)},
    "XML 1,000,000 deep": lambda: {"robot.urdf": f"<robot>{'<a>' * 1_000_000}{'</a>' * 1_000_000}</robot>"},
    "YAML 1,000,000 deep": lambda: robot(1) | {"scene.yaml": "name: " + "[" * 1_000_000},
    "10¹² values by aliases": alias_bomb,
    "a macro that calls itself": lambda: macros('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>'),
    "10¹² tags by macros": macro_bomb,
}


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))


def check(files: Files) -> list[str]:
    """The exit status, then the seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else content)
        command = [os.environ["HINDSIGHT"], "check", "--urdf", "robot.urdf"]
        command += ["--scene", "scene.yaml"] * ("scene.yaml" in files)
        began, peak = time.perf_counter(), 0
        process = subprocess.Popen(
            command, cwd=folder, preexec_fn=cap, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        # What `wait4` reports would include the memory that the child had as a copy of this process.
        while process.poll() is None:
            lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak = max([peak, *(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))])
            time.sleep(0.001)
        return [str(process.returncode), f"{time.perf_counter() - began:.2f} s, {peak / 1e3:.0f} MB"]


def main() -> None:
    def row(name: str, make: Callable[[int], Files], usual: int) -> list[str]:
        runs = [check(make(usual)), check(make(10 * usual))]
        return [f"{usual:,} {name}", *(cost if status == "0" else f"exit {status}" for status, cost in runs)]

    table(["input", "as it is", "ten times as many"], (row(name, *sizes) for name, sizes in GROWING.items()))
    table(["input", "exit status", "until it is refused"], ([name, *check(make())] for name, make in TOO_LARGE.items()))
