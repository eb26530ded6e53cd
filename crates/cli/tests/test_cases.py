"""Small inputs with their right answers, one folder each in cases/.

A folder's case.yaml has `why`, `run` (the arguments) and `exit`, and may have:
    says      a pattern that the output must hold
    x_of_b    where `check --json` must put the link b
    ends_at   the trajectory's last positions
    seconds   the least and the most that the trajectory may take
"""

import json
import re
import shlex
from pathlib import Path

import pytest
import yaml

FOLDERS = sorted(file.parent for file in Path(__file__).parent.glob("cases/*/case.yaml"))
assert FOLDERS


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_case(hindsight, folder):
    case = yaml.safe_load((folder / "case.yaml").read_text())
    done = hindsight(*shlex.split(case["run"]), cwd=folder)
    assert done.returncode == case["exit"], f"{case['why']}\n{done.stderr}"
    if "says" in case:
        assert re.search(case["says"], done.stdout + done.stderr)
    if "x_of_b" in case:
        assert json.loads(done.stdout)["links"]["b"]["position"][0] == pytest.approx(case["x_of_b"], abs=1e-9)
    if "ends_at" in case:
        assert json.loads(done.stdout)["trajectory"]["positions"][-1] == pytest.approx(case["ends_at"], abs=1e-3)
    if "seconds" in case:
        least, most = case["seconds"]
        assert least <= json.loads(done.stdout)["trajectory"]["time"][-1] <= most
