"""Where the bundled arm starts in the demo."""

from pathlib import Path

import yaml
from ament_index_python import get_package_share_directory


def start_positions() -> dict[str, float]:
    """Under the desk, with the gripper closed."""
    request = Path(get_package_share_directory("hindsight")) / "config/desk_request.yaml"
    state = yaml.safe_load(request.read_text())["start_state"]["joint_state"]
    return dict(zip(state["name"], state["position"], strict=True)) | {"r_gripper_l_finger_joint": 0.0}
