"""Plans a batch, or practises a cell, on a Ray cluster. It needs the extra `ray`.

Each worker plans its share with a store of its own, and sends that back with its results. Ray runs the share of a lost
worker again. The robot's files must be at the same paths on every machine.
"""

from __future__ import annotations

import contextlib
import os
import site
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import HindsightError
from .motion import CacheInfo, Motion
from .planner import Planner, PlannerOptions
from .request import Request
from .robot import Robot
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: How often a share is run again after its worker is lost.
_RETRIES = 10
_STORE_FILE = "memory.bin"
_MULTI_MACHINE = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"


@contextlib.contextmanager
def local(workers: int | None = None) -> Iterator[None]:
    """Runs a cluster on this machine that listens on loopback alone and reports to no one."""
    # Despite its name, this setting keeps Ray on loopback on every system. Ray reads it once, when it is imported.
    if "ray" in sys.modules and sys.modules["ray"]._private.ray_constants.ENABLE_RAY_CLUSTER:
        raise RuntimeError(f"call this before ray is imported, or set {_MULTI_MACHINE}=0")
    with tempfile.TemporaryDirectory() as home:
        # Without this file, Ray asks three clouds' metadata services where it runs, even with reports off.
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        settings = {_MULTI_MACHINE: "0", "RAY_USAGE_STATS_ENABLED": "0", "HOME": home}
        with _environment(settings | {"PYTHONUSERBASE": site.getuserbase()}):
            ray = _import_ray()
            ray.init("local", num_cpus=workers, num_gpus=0, resources={"TPU": 0}, include_dashboard=False)
        try:
            yield
        finally:
            ray.shutdown()


def plan_batch(
    robot: Robot,
    scene: Scene | Sequence[Scene],
    requests: Sequence[Request],
    *,
    workers: int | None = None,
    **options: Unpack[PlannerOptions],
) -> list[Motion | HindsightError]:
    """For each request in order, its motion or why there is none. `scene` is one for all, or one each.

    With a folder as `cache`, the workers start from what it holds, and what they learn is merged into it.
    """
    return _run(robot, scene, requests, workers, 0.0, options)[0]


def practise(
    robot: Robot,
    scene: Scene,
    requests: Sequence[Request],
    *,
    budget: float = 10.0,
    workers: int | None = None,
    **options: Unpack[PlannerOptions],
) -> tuple[list[Motion | HindsightError], CacheInfo]:
    """As `plan_batch`, and each worker then improves its motions for up to `budget` seconds.

    `cache` must be a folder. The node and the command line can then load it.
    """
    if not _has_folder(options):
        raise TypeError("give a folder as cache, to keep what is practised")
    return _run(robot, scene, requests, workers, budget, options)


@contextlib.contextmanager
def _environment(settings: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in settings if name in os.environ}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]
        os.environ.update(before)


def _import_ray() -> Any:
    try:
        import ray
    except ImportError as error:
        raise ImportError("this needs Ray: install hindsight-motion with the extra [ray]") from error
    return ray


def _has_folder(options: PlannerOptions) -> bool:
    return isinstance(options.get("cache"), str | os.PathLike)


def _run(
    robot: Robot,
    scene: Scene | Sequence[Scene],
    requests: Sequence[Request],
    workers: int | None,
    budget: float,
    options: PlannerOptions,
) -> tuple[list[Motion | HindsightError], CacheInfo]:
    # Left alone, Ray would start a cluster that listens on every interface.
    if "ray" not in sys.modules or not sys.modules["ray"].is_initialized():
        raise RuntimeError(
            "there is no cluster: call ray.init(address), or work inside `with hindsight.cluster.local():`"
        )
    ray, scenes = _import_ray(), [scene] * len(requests) if isinstance(scene, Scene) else list(scene)
    if len(scenes) != len(requests):
        raise ValueError(f"{len(scenes)} scenes were given for {len(requests)} requests")
    if workers is not None and workers < 1:
        raise ValueError(f"workers is {workers}; it must be at least 1")
    threads = options.get("threads", 1)
    count = min(workers or max(1, int(ray.cluster_resources().get("CPU", 1)) // threads), len(requests))
    # Opening the cache first finds bad options and a folder in use before any work is done.
    with Planner(robot, **options) as planner:
        store = ray.put(_read_store(planner) if _has_folder(options) else None)
        task = ray.remote(num_cpus=threads, max_retries=_RETRIES)(_work)
        shares = [
            task.remote(robot, scenes[i::count], requests[i::count], budget, options, store) for i in range(count)
        ]
        results: list[Any] = [None] * len(requests)
        for first, share in enumerate(shares):
            results[first::count], learned = ray.get(share)
            if learned:
                with _folder_with(learned) as folder:
                    planner.merge_cache(folder)
        planner.save_cache()
        return results, planner.cache_info()


def _read_store(planner: Planner) -> bytes:
    planner.save_cache()
    file = Path(str(planner.cache_info().directory), _STORE_FILE)
    return file.read_bytes() if file.exists() else b""


@contextlib.contextmanager
def _folder_with(store: bytes | None) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        if store:
            Path(folder, _STORE_FILE).write_bytes(store)
        yield folder


def _work(
    robot: Robot,
    scenes: Sequence[Scene],
    requests: Sequence[Request],
    budget: float,
    options: PlannerOptions,
    store: bytes | None,
) -> tuple[list[Motion | HindsightError], bytes | None]:
    with _folder_with(store) as folder:
        own = options.copy()
        if store is not None:
            own["cache"] = folder
        with Planner(robot, **own) as planner:
            results: list[Motion | HindsightError] = []
            for scene, request in zip(scenes, requests, strict=True):
                try:
                    results.append(planner.solve(scene, request))
                except HindsightError as error:
                    results.append(error)
            if budget:
                planner.learn(scenes[0], budget)
            return results, None if store is None else _read_store(planner)
