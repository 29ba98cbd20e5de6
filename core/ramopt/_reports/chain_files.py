"""A state space as files: CSV for any tool, and the explicit formats of Storm and PRISM."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ramopt._errors import Finding, InputError, suggest
from ramopt._markov.space import StateSpace
from ramopt._markov.states import as_cell
from ramopt._reports.files import spreadsheet_cell, unwritable

Writer = Callable[[StateSpace, TextIO], None]

DEFAULT_FORMATS = ("csv", "drn")
_AT_ONCE = 100_000
# Words that a property cannot use as a name.
_RESERVED = {"init", "deadlock", "true", "false", "min", "max", "floor", "ceil", "ctmc", "const", "module"}


def export(space: StateSpace, folder: Path, formats: Sequence[str], overwrite: bool) -> list[Path]:
    """No file is replaced until all are written."""
    check_formats(formats)
    writers = {folder / file: write for name in formats for file, write in _FORMATS[name](space).items()}
    if set(formats) - {"csv"} and np.count_nonzero(space.initial) > 1:
        raise InputError('the chain has a random start, which only the format "csv" can hold. Choose that.')
    partials: dict[Path, Path] = {}
    try:
        for file in writers:
            if file.is_dir() or (not overwrite and (file.exists() or file.is_symlink())):
                mend = "Choose another folder" + ("." if file.is_dir() else ", or --overwrite.")
                raise InputError(Finding(str(file), f"exists already. {mend}"))
        folder.mkdir(parents=True, exist_ok=True)
        for file, write in writers.items():
            partials[file] = file.with_name(f".{file.name}.partial")
            with partials[file].open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
                write(space, stream)
        return [partial.replace(file) for file, partial in partials.items()]
    except OSError as error:
        raise unwritable(folder, error) from None
    finally:
        for partial in partials.values():
            partial.unlink(missing_ok=True)


def check_formats(formats: Sequence[str]) -> None:
    for name in formats or [""]:
        if name not in _FORMATS:
            raise InputError(Finding("format", f'unknown format "{name}". {suggest(name, _FORMATS)}'))


def _states_csv(space: StateSpace, stream: TextIO) -> None:
    columns = list(dict.fromkeys(column for row in space.states for column in row))
    names = _distinct(
        ["number", "initial", *map(str, columns), *(f"reward.{name}" for name in space.rewards)]
    )
    numbers = np.column_stack([space.initial, *space.rewards.values()])
    writer = csv.writer(stream)
    writer.writerow(map(spreadsheet_cell, names))
    for number, (row, values) in enumerate(zip(space.states, numbers, strict=True)):
        initial, *rewards = values.tolist()
        cells = [spreadsheet_cell(as_cell(row.get(column))) for column in columns]
        writer.writerow([number, initial, *cells, *rewards])


def _transitions_csv(space: StateSpace, stream: TextIO) -> None:
    stream.write("from,to,rate\r\n")
    stream.writelines(f"{source},{target},{rate!r}\r\n" for source, target, rate in _each(_moves(space)))


def _drn(space: StateSpace, stream: TextIO) -> None:
    size, labels = len(space), _labels(space)
    stream.write("@type: CTMC\n@value_type: double\n@parameters\n\n")
    stream.write(f"@reward_models\n{' '.join(_identifiers(space))}\n")
    stream.write(f"@nr_states\n{size}\n@nr_choices\n{size}\n@model\n")
    rewards = np.array(list(space.rewards.values())).reshape(-1, size).T
    for state, moves in itertools.groupby(_each(_moves(space, with_loops=True)), lambda move: move[0]):
        leaving = list(moves)
        values = f" [{', '.join(map(repr, rewards[state].tolist()))}]" if rewards.size else ""
        names = "".join(f" {name}" for name, holds in labels.items() if holds[state])
        stream.write(f"state {state} !{sum(rate for _, _, rate in leaving)!r}{values}{names}\n\taction 0\n")
        stream.writelines(f"\t\t{target} : {rate!r}\n" for _, target, rate in leaving)


def _prism_transitions(space: StateSpace, stream: TextIO) -> None:
    moves = _moves(space, with_loops=True)
    stream.write(f"{len(space)} {moves.nnz}\n")
    stream.writelines(f"{source} {target} {rate!r}\n" for source, target, rate in _each(moves))


def _prism_labels(space: StateSpace, stream: TextIO) -> None:
    labels = {"init": space.initial > 0, "deadlock": np.zeros(len(space), bool)} | _labels(space)
    stream.write(" ".join(f'{number}="{name}"' for number, name in enumerate(labels)) + "\n")
    for state, holds in enumerate(np.column_stack(list(labels.values()))):
        if holds.any():
            stream.write(f"{state}: {' '.join(map(str, np.flatnonzero(holds)))}\n")


def _prism_rewards(name: str, values: Any) -> Writer:
    def write(space: StateSpace, stream: TextIO) -> None:
        stream.write(
            f'# Reward structure "{name}"\n# State rewards\n{len(space)} {np.count_nonzero(values)}\n'
        )
        stream.writelines(f"{state} {value!r}\n" for state, value in enumerate(values.tolist()) if value)

    return write


def _prism_files(space: StateSpace) -> dict[str, Writer]:
    rewards = {f"chain.{name}.srew": _prism_rewards(name, each) for name, each in _identifiers(space).items()}
    return {"chain.tra": _prism_transitions, "chain.lab": _prism_labels, **rewards}


_FORMATS: dict[str, Callable[[StateSpace], dict[str, Writer]]] = {
    "csv": lambda _: {"states.csv": _states_csv, "transitions.csv": _transitions_csv},
    "drn": lambda _: {"chain.drn": _drn},
    "prism": _prism_files,
}


def _moves(space: StateSpace, with_loops: bool = False) -> Any:
    """A model checker wants a move from every state, so an absorbing one gets a loop."""
    from scipy import sparse

    moves = space.generator.maximum(0).tocsr(copy=True)  # it may share the indices
    if with_loops:
        moves = moves + sparse.diags_array((space.generator.diagonal() == 0).astype(float))
    moves = moves.tocsr()
    moves.eliminate_zeros()
    moves.sort_indices()
    return moves.tocoo()


def _each(moves: Any) -> Iterator[tuple[int, int, float]]:
    for first in range(0, moves.nnz, _AT_ONCE):
        columns = (column[first : first + _AT_ONCE].tolist() for column in (moves.row, moves.col, moves.data))
        yield from zip(*columns, strict=True)


def _labels(space: StateSpace) -> dict[str, Any]:
    """The start, and each reward that is 0 or 1 everywhere."""
    rewards = _identifiers(space)
    flags = {name: values > 0 for name, values in rewards.items() if np.isin(values, (0, 1)).all()}
    return {"init": space.initial > 0} | flags


def _identifiers(space: StateSpace) -> dict[str, Any]:
    """The rewards under names of ASCII letters, digits and underscores. A name that is such keeps it."""
    plain = {}
    for name in space.rewards:
        word = re.sub(r"[^A-Za-z0-9_]", "_", name)[:80]
        plain[name] = f"_{word}" if word[0].isdigit() or word in _RESERVED else word
    names = sorted(plain, key=lambda name: (name != "up", plain[name] != name))
    chosen = dict(zip(names, _distinct(plain[name] for name in names), strict=True))
    return {chosen[name]: values for name, values in space.rewards.items()}


def _distinct(names: Iterable[str]) -> list[str]:
    """Case does not tell names apart, since on some disks it does not tell files apart."""
    taken: dict[str, str] = {}
    for name in names:
        options = itertools.chain([name], (f"{name}_{copy}" for copy in itertools.count(2)))
        free = next(option for option in options if option.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())
