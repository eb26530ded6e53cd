"""Arrays to and from the bytes that the native module takes."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Vector: TypeAlias = Sequence[float] | Array
#: Positions in the order of a group's joints, or by name. Names may also place joints outside the group.
State: TypeAlias = Vector | Mapping[str, float]
FilePath: TypeAlias = str | os.PathLike[str]


def to_rows(values: ArrayLike, width: int, name: str) -> Array:
    rows = np.asarray(values, dtype=np.float64)
    if rows.shape == (0,):
        return rows.reshape(0, width)
    if rows.ndim != 2 or rows.shape[1] != width:
        raise ValueError(f"{name} has the shape {rows.shape}; it must be (N, {width})")
    return rows


def from_bytes(data: bytes, *row_shape: int) -> Array:
    """The array is read-only, since the native half would not see a change."""
    return np.frombuffer(data, dtype=np.float64).reshape(-1, *row_shape)
