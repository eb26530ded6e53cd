"""Writes the scenes of docs/papers/workspace-biasing.md, each a robot and some random problems."""

import argparse
import cmath
import itertools
import math
import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

from make_walls_and_arms import Box, box, numbers, request, solid

UNIT = 0.05  # metres for each of the paper's units, in which the beams' measures are
WIDTH, ROOM, WALL, HOLE = 100, 60, 5, 25  # a room's width and length, a wall's thickness, and the side of its hole
LINKS, LINK, BAR, BEND = 7, 0.4, 0.04, 2.6  # the planar arm: its links, their length and radius, and each joint's limit
POSTS, INNER, APART = 16, 0.7, 2.5  # how many posts stand around it, how near, and how far its tip must move

NOTE = f"Written by ../{Path(__file__).name}."
Problem = tuple[str, list[str], str]  # the URDF's links and joints, the objects, and the request


def beam(length: int, side: int, kind: str, holes: list[int], args: argparse.Namespace, draw: random.Random) -> Problem:
    """An L with its origin in the elbow. It goes from the first room to the last, through a hole in each wall."""
    long, short, out = length * UNIT, side * UNIT, (length - side) / 2 * UNIT
    bars = [([out, 0, 0], [long, short, short]), ([0, out, 0], [short, long, short])]
    urdf = '  <link name="beam">\n'
    for at, size in bars:
        shape = f'<origin xyz="{numbers(at, " ")}"/><geometry><box size="{numbers(size, " ")}"/></geometry>'
        urdf += f"    <collision>{shape}</collision>\n"
    urdf += f'  </link>\n  <joint name="free" type="{kind}">\n'
    urdf += '    <parent link="base"/><child link="beam"/><axis xyz="0 0 1"/>\n  </joint>\n'

    far, edge, half = (len(holes) + 1) * ROOM / 2, WIDTH / 2, args.hole / 2
    walls: list[Box] = []
    for index, y in enumerate((hole + draw.uniform(-args.shift, args.shift) for hole in holes), 1):
        front, back, end = index * ROOM - far - WALL / 2, index * ROOM - far + WALL / 2, edge + length
        walls += [
            (f"wall{index}_left", [front, y + half, -end], [back, end, end]),
            (f"wall{index}_right", [front, -end, -end], [back, y - half, end]),
            (f"wall{index}_top", [front, y - half, half], [back, y + half, end]),
            (f"wall{index}_bottom", [front, y - half, -end], [back, y + half, -half]),
        ]
    objects = [box((name, [x * UNIT for x in low], [x * UNIT for x in high])) for name, low, high in walls]

    def pose(room: int) -> list[float]:
        """Too far from the wall to touch it, however it is turned."""
        place = [room * (far - draw.uniform(0, ROOM - WALL / 2 - length)), *(draw.uniform(-edge, edge) for _ in "yz")]
        turn = [draw.uniform(-math.pi, math.pi), math.asin(draw.uniform(-1, 1)), draw.uniform(-math.pi, math.pi)]
        metres = [x * UNIT for x in place]
        return [*metres[:2], turn[0]] if kind == "planar" else metres + turn

    axes = ["x", "y", "theta"] if kind == "planar" else ["x", "y", "z", "yaw", "pitch", "roll"]
    low, high = (numbers([sign * x * UNIT for x in (far, edge, edge)]) for sign in (-1, 1))
    bounds = f"workspace_parameters: {{min_corner: [{low}], max_corner: [{high}]}}\n"
    return urdf, objects, bounds + request([f"free/{axis}" for axis in axes], pose(-1), pose(1))


def planar_arm(_args: argparse.Namespace, draw: random.Random) -> Problem:
    """A chain of bars among round posts, between random poses."""
    urdf, parent = "", "base"
    shape = f'<origin xyz="{LINK / 2} 0 0"/><geometry><box size="{LINK - BAR:g} {BAR} {BAR}"/></geometry>'
    for link in range(1, LINKS + 1):
        limit = BEND if link > 1 else 3.14
        urdf += f'  <joint name="joint{link}" type="revolute">\n    <parent link="{parent}"/><child link="link{link}"/>'
        urdf += f'<origin xyz="{LINK if link > 1 else 0} 0 0"/><axis xyz="0 0 1"/>\n'
        urdf += f'    <limit lower="{-limit}" upper="{limit}" velocity="1" effort="1"/>\n  </joint>\n'
        urdf += f'  <link name="link{link}"><collision>{shape}</collision></link>\n'
        parent = f"link{link}"
    urdf += f'  <joint name="hand" type="fixed">\n    <parent link="{parent}"/><child link="tip"/>'
    urdf += f'<origin xyz="{LINK} 0 0"/>\n  </joint>\n  <link name="tip"/>\n'

    layout, posts = random.Random(0), list[tuple[complex, float]]()
    while len(posts) < POSTS:
        at, radius = cmath.rect(layout.uniform(INNER, 2.4), layout.uniform(0, math.tau)), layout.uniform(0.15, 0.3)
        if all(abs(at - other) > radius + size + 0.25 for other, size in posts):
            posts.append((at, radius))
    objects = [
        solid(f"post{index}", "cylinder", [0.4, radius], [at.real, at.imag, 0])
        for index, (at, radius) in enumerate(posts)
    ]

    def pose() -> tuple[list[float], complex]:
        """A free pose and its tip, by points along the bars."""
        while True:
            angles = [draw.uniform(-3.14, 3.14), *(draw.uniform(-BEND, BEND) for _ in range(LINKS - 1))]
            steps = [cmath.rect(LINK / 10, heading) for heading in itertools.accumulate(angles) for _ in range(10)]
            points = list(itertools.accumulate(steps))
            if all(abs(point - at) > radius + BAR for point in points for at, radius in posts) and all(
                abs(point - other) > 2 * BAR for index, point in enumerate(points) for other in points[index + 9 :]
            ):
                return angles, points[-1]

    while True:
        (start, here), (goal, there) = pose(), pose()
        if abs(here - there) > APART:
            return urdf, objects, request([f"joint{link}" for link in range(1, LINKS + 1)], start, goal)


SCENES: dict[str, Callable[[argparse.Namespace, random.Random], Problem]] = {
    "beam_planar": partial(beam, 34, 10, "planar", [0]),
    "beam_doors": partial(beam, 34, 10, "planar", [25, -25, 10]),
    "beam_small": partial(beam, 30, 4, "floating", [0]),
    "beam_large": partial(beam, 34, 8, "floating", [0]),
    "planar_arm": planar_arm,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=Path(__file__).parent, help="where each scene gets a folder")
    parser.add_argument("--count", type=int, default=1, help="how many problems each has")
    parser.add_argument("--shift", type=float, default=0, help="move each hole sideways by up to this many units")
    parser.add_argument("--hole", type=float, default=HOLE, help="the side of each hole, in units")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for name, make in SCENES.items():
        draw, folder = random.Random(args.seed), args.into / name
        folder.mkdir(parents=True, exist_ok=True)
        for number in range(1, args.count + 1):
            urdf, objects, text = make(args, draw)
            robot = f'<robot name="{name}">\n  <link name="base"/>\n{urdf}</robot>\n'
            (folder / "robot.urdf").write_text(f'<?xml version="1.0"?>\n<!-- {NOTE} -->\n{robot}')
            (folder / f"scene{number}.yaml").write_text(f"# {NOTE}\nworld:\n  collision_objects:\n{''.join(objects)}")
            (folder / f"request{number}.yaml").write_text(f"# {NOTE}\n{text}")


if __name__ == "__main__":
    main()
