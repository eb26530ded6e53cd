"""Writes the folders wall_2d, wall_8d, arm_9 and arm_12 beside this file.

docs/papers/dancing-prm.md and docs/papers/model-based.md describe the scenes.
"""

import math
from collections.abc import Sequence
from pathlib import Path

Box = tuple[str, Sequence[float], Sequence[float]]  # a name, the low corner and the high corner

BALL, THICKNESS, GAP = 0.005, 0.1, 0.03  # the ball's radius, and the wall's measures
LINK, PEDESTAL, OPENING = 0.4, 0.1, 0.24  # a link's length, the first joint's height, and the side of the cubby


def numbers(values: Sequence[float], separator: str = ", ") -> str:
    return separator.join(f"{round(value, 4) + 0.0:g}" for value in values)


def joint(name: str, kind: str, parent: str, axis: str, limit: float, height: float = 0.0, shape: str = "") -> str:
    """A joint, and the link `<name>_link` that it carries."""
    body = f"><collision>{shape}</collision></link>" if shape else "/>"
    return (
        f'  <joint name="{name}" type="{kind}">\n'
        f'    <parent link="{parent}"/><child link="{name}_link"/><origin xyz="0 0 {height}"/><axis xyz="{axis}"/>\n'
        f'    <limit lower="{-limit}" upper="{limit}" velocity="1" effort="1"/>\n'
        f'  </joint>\n  <link name="{name}_link"{body}\n'
    )


def solid(name: str, kind: str, dimensions: Sequence[float], position: Sequence[float]) -> str:
    return (
        f"    - id: {name}\n      primitives: [{{type: {kind}, dimensions: [{numbers(dimensions)}]}}]\n"
        f"      primitive_poses: [{{position: [{numbers(position)}], orientation: [0, 0, 0, 1]}}]\n"
    )


def box(corners: Box) -> str:
    sides = list(zip(*corners[1:], strict=True))
    return solid(corners[0], "box", [b - a for a, b in sides], [(a + b) / 2 for a, b in sides])


def request(joints: list[str], start: list[float], goal: list[float]) -> str:
    text = f"start_state:\n  joint_state:\n    name: [{', '.join(joints)}]\n"
    text += f"    position: [{numbers(start)}]\ngoal_constraints:\n  - joint_constraints:\n"
    for label, position in zip(joints, goal, strict=True):
        text += f"      - {{joint_name: {label}, position: {numbers([position])}}}\n"
    return text


def write(name: str, joints: dict[str, str], boxes: list[Box], start: list[float], goal: list[float]) -> None:
    folder = Path(__file__).parent / name
    folder.mkdir(exist_ok=True)
    note = f"Written by ../{Path(__file__).name}."
    urdf = f'<!-- {note} -->\n<robot name="{name}">\n  <link name="base"/>\n{"".join(joints.values())}</robot>\n'
    (folder / "robot.urdf").write_text(f'<?xml version="1.0"?>\n{urdf}')
    (folder / "scene1.yaml").write_text(f"# {note}\nworld:\n  collision_objects:\n{''.join(map(box, boxes))}")
    (folder / "request1.yaml").write_text(f"# {note}\n{request(list(joints), start, goal)}")


def wall(dimensions: int) -> None:
    """A ball on sliders. Those beyond the first two lift it, and the wall is taller than they can."""
    axes = {"x": "1 0 0", "y": "0 1 0"} | {f"z{index}": "0 0 1" for index in range(1, dimensions - 1)}
    joints, parent = {}, "base"
    for index, (name, axis) in enumerate(axes.items(), 1):
        shape = f'<geometry><sphere radius="{BALL}"/></geometry>' if index == dimensions else ""
        joints[name], parent = joint(name, "prismatic", parent, axis, 1.0, shape=shape), f"{name}_link"
    sides = [-1.1, *(-0.9 + 0.2 * gap + side * GAP / 2 for gap in range(10) for side in (-1, 1)), 1.1]
    top = dimensions - 1.9
    boxes: list[Box] = [
        (f"wall_{at // 2}", [-THICKNESS / 2, sides[at], -top], [THICKNESS / 2, sides[at + 1], top])
        for at in range(0, len(sides), 2)
    ]
    write(f"wall_{dimensions}d", joints, boxes, [-1.0] * dimensions, [1.0] * dimensions)


def arm(links: int) -> None:
    """Links on ball joints. The arm starts leaning away from a cubby, and ends with its last link level inside."""
    joints, parent = {}, "base"
    bar = f'<origin xyz="0 0 {LINK / 2}"/><geometry><box size="0.06 0.06 {LINK - 0.06:g}"/></geometry>'
    for link in range(1, links + 1):
        turns = [("pitch", "0 1 0", 2.0, PEDESTAL if link == 1 else LINK, ""), ("roll", "1 0 0", 2.0, 0.0, "")]
        for turn, axis, limit, height, shape in [*turns, ("twist", "0 0 1", 3.14, 0.0, bar)]:
            name = f"{turn}{link}"
            joints[name], parent = joint(name, "revolute", parent, axis, limit, height, shape), f"{name}_link"
    bend = math.pi / 2 / links
    x = LINK * sum(math.sin(bend * link) for link in range(1, links))
    z = PEDESTAL + LINK * sum(math.cos(bend * link) for link in range(1, links))
    front, back, inner, outer = x + 0.1, x + LINK + 0.1, OPENING / 2, OPENING / 2 + 0.1
    boxes: list[Box] = [
        ("floor", [-2, -2, -0.1], [2, 2, 0]),
        ("cubby_top", [front, -outer, z + inner], [back, outer, z + outer]),
        ("cubby_bottom", [front, -outer, z - outer], [back, outer, z - inner]),
        ("cubby_left", [front, inner, z - inner], [back, outer, z + inner]),
        ("cubby_right", [front, -outer, z - inner], [back, -inner, z + inner]),
        ("cubby_back", [back, -outer, 0], [back + 0.1, outer, z + outer]),
    ]
    write(f"arm_{3 * links}", joints, boxes, [-bend, 0.0, 0.0] * links, [bend, 0.0, 0.0] * links)


if __name__ == "__main__":
    wall(2)
    wall(8)
    arm(3)
    arm(4)
