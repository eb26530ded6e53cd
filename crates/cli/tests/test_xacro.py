"""Hindsight's expansion beside that of ROS's xacro: equal, or refused, and never different."""

import os
import random
import re
import sys
import types
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import pytest
import xacro
from python_expressions import PROPERTIES, expression, yaml_scalar

CORPUS = Path(__file__).parent / "xacro"
ARGUMENTS = {"side": "left", "count": "3", "empty": "", "place": "$(find corpus_parts)/sizes.yaml"}
SEEDS = range(int(os.environ.get("XACRO_SEEDS", "4")))


@pytest.fixture(autouse=True)
def ros(monkeypatch):
    """What ROS's xacro needs of ROS."""
    packages = types.SimpleNamespace(get_package_share_directory={"corpus_parts": str(CORPUS / "parts")}.__getitem__)
    monkeypatch.setitem(sys.modules, "ament_index_python.packages", packages)
    monkeypatch.setenv("XACRO_TEST_VARIABLE", "set here")


def tree(element):
    texts = [element.text, *(child.tail for child in element)]
    # Before Python 3.13, tabs and line ends in an attribute are written so that they read back as spaces.
    attributes = {name: re.sub(r"\s", " ", value) for name, value in element.attrib.items()}
    return element.tag, attributes, "".join(filter(None, texts)).split(), [tree(child) for child in element]


def by_ros(path):
    try:
        return tree(ElementTree.fromstring(xacro.process_file(str(path), mappings=dict(ARGUMENTS)).toxml()))
    except Exception:
        return None


def by_hindsight(hindsight, path):
    """The expansion, or why it is refused."""
    done = hindsight("expand", "--urdf", path, *(f"--xacro-arg={name}={value}" for name, value in ARGUMENTS.items()))
    assert done.returncode in (0, 2), done.stderr
    return tree(ElementTree.fromstring(done.stdout)) if done.returncode == 0 else done.stderr


def write(folder, body):
    path = folder / "robot.xacro"
    path.write_text(f'<robot xmlns:xacro="http://www.ros.org/wiki/xacro">{body}</robot>')
    return path


@pytest.mark.parametrize("path", sorted(CORPUS.glob("*.xacro")), ids=lambda path: path.stem)
def test_the_corpus_expands_as_in_ros(hindsight, path):
    assert by_hindsight(hindsight, path) == by_ros(path)


@pytest.mark.parametrize("body", (CORPUS / "faults.txt").read_text().splitlines())
def test_what_ros_refuses_is_refused(hindsight, tmp_path, body):
    path = write(tmp_path, body)
    assert by_ros(path) is None
    assert "robot.xacro" in by_hindsight(hindsight, path)


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", SEEDS)
def test_generated_expressions(hindsight, tmp_path, seed):
    rng = random.Random(seed)
    outcomes = []
    for _ in range(400):
        text = expression(rng)
        path = write(tmp_path, f"{PROPERTIES}<a v={quoteattr('${' + text + '}')}/>")
        ours = by_hindsight(hindsight, path)
        # Python has no budget, so it is not asked for what is too large.
        if isinstance(ours, str) and ("127 bits" in ours or "limit of" in ours):
            continue
        theirs = by_ros(path)
        assert isinstance(ours, str) or ours == theirs, text
        if theirs is not None:
            outcomes.append(ours == theirs)
    assert len(outcomes) > 200
    assert sum(outcomes) > 0.95 * len(outcomes)


@pytest.mark.parametrize("seed", SEEDS)
def test_generated_yaml_scalars(hindsight, tmp_path, seed):
    rng = random.Random(seed)
    (tmp_path / "values.yaml").write_text("".join(f"- {yaml_scalar(rng)}\n" for _ in range(2000)))
    path = write(tmp_path, """<a v="${xacro.load_yaml('values.yaml')}"/>""")
    assert by_hindsight(hindsight, path) == by_ros(path)
