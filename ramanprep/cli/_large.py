"""Which arrays on disk the commands take block by block."""

import argparse
from pathlib import Path

from ramanprep.cli._reading import settle_axis
from ramanprep.workflows.large import LargeArray, open_large

LARGE_BYTES = 2**25
MAX_LOADED_BYTES = 2**29


def is_large(paths: list[Path], limit: int = LARGE_BYTES) -> bool:
    """Whether the input is one Zarr array, or one npy file of more than `limit` bytes."""
    path, ending = paths[0], paths[0].suffix.lower()
    if len(paths) > 1 or not path.exists():
        return False
    return ending == ".zarr" or (ending == ".npy" and path.stat().st_size > limit)


def load(path: Path, arguments: argparse.Namespace) -> LargeArray:
    """Open the array as the flags say."""
    X, sample = open_large(
        path, layout=arguments.layout, has_axis=arguments.has_axis, unit=arguments.unit
    )
    return LargeArray(X, settle_axis(sample, arguments))
