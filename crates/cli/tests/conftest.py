import os
import subprocess
from pathlib import Path

import pytest

COMMAND = os.environ.get("HINDSIGHT", Path(__file__).parents[2] / "target/debug/hindsight")


@pytest.fixture(scope="session")
def hindsight():
    """Runs the command line."""

    def run(*arguments, cwd=None):
        return subprocess.run([COMMAND, *arguments], cwd=cwd, capture_output=True, text=True, timeout=60, check=False)

    return run
