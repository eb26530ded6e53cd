"""Writes the folders maze, doors, arm_3 and car beside this file. docs/papers/plrc.md describes the scenes."""

import itertools
import math
import random
from pathlib import Path

from make_walls_and_arms import Box, box, joint, request, solid

HALF, WALL, BALL = 2.0, 0.1, 0.001  # half the side of the world, a wall's thickness, and the radius of the point robot
ROOMS, LOOPS = 7, 3  # the maze: its rooms along a side, and the walls that are taken out to give it several ways
DOORS = {-1.2: [-0.5, 1.5], -0.4: [-1.5, 0.6], 0.4: [-0.6, 1.4], 1.2: [-1.3, 0.2]}  # each wall's x, and its doors' y
LINK, RADIUS = 0.6, 0.4  # the length of the arm's links, and the car's turning radius
POSTS = [(1.0, 0.9, 0.25), (-0.7, 1.1, 0.2), (0.9, -0.8, 0.25), (-1.0, -0.5, 0.25)]  # around the arm: x, y and radius

NOTE = f"Written by ../{Path(__file__).name}."


def write(name: str, urdf: str, srdf: str, objects: list[str], asked: str) -> None:
    folder = Path(__file__).parent / name
    folder.mkdir(exist_ok=True)
    for kind, text in [("urdf", urdf), ("srdf", srdf)]:
        robot = f'<robot name="{name}">\n{text}</robot>\n'
        (folder / f"robot.{kind}").write_text(f'<?xml version="1.0"?>\n<!-- {NOTE} -->\n{robot}')
    (folder / "scene1.yaml").write_text(f"# {NOTE}\nworld:\n  collision_objects:\n{''.join(objects)}")
    (folder / "request1.yaml").write_text(f"# {NOTE}\n{asked}")


def walls(lines: list[tuple[float, float, float, float]]) -> list[str]:
    """A box around each line from one x and y to another."""
    boxes: list[Box] = [
        (f"wall{index}", [x0 - WALL / 2, y0 - WALL / 2, -0.2], [x1 + WALL / 2, y1 + WALL / 2, 0.2])
        for index, (x0, y0, x1, y1) in enumerate(lines)
    ]
    return list(map(box, boxes))


def doors(width: float) -> list[str]:
    lines = []
    for x, centres in DOORS.items():
        ends = [-HALF, *(y + side * (width + WALL) / 2 for y in centres for side in (-1, 1)), HALF]
        lines += [(x, low, x, high) for low, high in zip(ends[::2], ends[1::2], strict=True)]
    return walls(lines)


def maze() -> list[str]:
    """Carved by a random walk that backs up at dead ends."""
    draw, rooms = random.Random(4), list(itertools.product(range(ROOMS), repeat=2))
    shut = {(a, b) for a in rooms for b in rooms if a < b and math.dist(a, b) == 1}
    trail, seen = [rooms[0]], {rooms[0]}
    while trail:
        if new := [room for room in rooms if room not in seen and math.dist(room, trail[-1]) == 1]:
            room = draw.choice(new)
            shut.remove((min(room, trail[-1]), max(room, trail[-1])))
            trail.append(room)
            seen.add(room)
        else:
            trail.pop()
    shut -= set(draw.sample(sorted(shut), LOOPS))

    def at(index: int) -> float:
        return (2 * index / ROOMS - 1) * HALF

    return walls([(at(b[0]), at(b[1]), at(a[0] + 1), at(a[1] + 1)) for a, b in sorted(shut)])


def point(name: str, objects: list[str]) -> None:
    ball = f'<geometry><sphere radius="{BALL}"/></geometry>'
    urdf = '  <link name="base"/>\n' + joint("x", "prismatic", "base", "1 0 0", HALF)
    urdf += joint("y", "prismatic", "x_link", "0 1 0", HALF, shape=ball)
    srdf = '  <group name="point"><chain base_link="base" tip_link="y_link"/></group>\n'
    write(name, urdf, srdf, objects, request(["x", "y"], [-1.7, -1.7], [1.7, 1.7]))


def arm() -> None:
    """Each link is above the one before, so that it can turn all the way."""
    urdf, parent, names = '  <link name="base"/>\n', "base", ["shoulder", "elbow", "wrist"]
    bar = f'<origin xyz="{LINK / 2} 0 0"/><geometry><box size="{LINK} 0.06 0.04"/></geometry>'
    for name in names:
        text = joint(name, "revolute", parent, "0 0 1", 3.1416, 0.1, bar)
        urdf += text if parent == "base" else text.replace('xyz="0 0 0.1"', f'xyz="{LINK} 0 0.1"')
        parent = f"{name}_link"
    srdf = f'  <group name="arm"><chain base_link="base" tip_link="{parent}"/><metric type="max"/></group>\n'
    posts = [
        solid(f"post{index}", "cylinder", [0.4, radius], [x, y, 0.2]) for index, (x, y, radius) in enumerate(POSTS)
    ]
    write("arm_3", urdf, srdf, posts, request(names, [0, 0, 0], [math.pi / 2, 0, 0]))


def car() -> None:
    body = '<origin xyz="0.08 0 0"/><geometry><box size="0.28 0.16 0.1"/></geometry>'
    srdf = '  <virtual_joint name="base" type="planar" parent_frame="map" child_link="body"/>\n'
    for name, value in [("motion_model", "reeds_shepp"), ("turning_radius", RADIUS)]:
        srdf += f'  <joint_property joint_name="base" property_name="{name}" value="{value}"/>\n'
    srdf += '  <group name="car"><joint name="base"/></group>\n'
    asked = f"workspace_parameters: {{min_corner: [{-HALF}, {-HALF}, 0], max_corner: [{HALF}, {HALF}, 0]}}\n"
    asked += request(["base/x", "base/y", "base/theta"], [-1.7, -1.7, 0], [1.7, 1.7, 0])
    write("car", f'  <link name="body"><collision>{body}</collision></link>\n', srdf, doors(0.5), asked)


if __name__ == "__main__":
    point("maze", maze())
    point("doors", doors(0.25))
    arm()
    car()
