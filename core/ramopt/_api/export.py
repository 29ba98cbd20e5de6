"""A state space's way out to other tools."""

import os
from collections.abc import Sequence
from pathlib import Path

from ramopt._markov.space import StateSpace
from ramopt._reports import chain_files


def export(
    space: StateSpace,
    folder: str | os.PathLike[str],
    *,
    formats: str | Sequence[str] = chain_files.DEFAULT_FORMATS,
    overwrite: bool = False,
) -> list[Path]:
    """Write a state space for other tools, and give the files' paths.

    Args:
        space: The chain, such as `study.state_space()`.
        folder: Where the files go.
        formats: Any of "csv", "drn" (for Storm) and "prism".
        overwrite: Whether files that are there already may be replaced.
    """
    return chain_files.export(
        space, Path(folder), [formats] if isinstance(formats, str) else formats, overwrite
    )
