"""A page that shows a robot in 3D and plans as things are dragged. It needs the extra `viewer`."""

try:
    from .app import Viewer
except ModuleNotFoundError as error:
    if error.name not in ("viser", "trimesh"):
        raise
    raise ImportError("the viewer needs viser: install hindsight-motion with the extra [viewer]") from error

__all__ = ["Viewer"]
