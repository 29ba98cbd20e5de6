"""Stages in series with their installed units, and then the tanks."""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence

import attrs

from ramopt._errors import format_names
from ramopt._interfaces.drawings import Drawing, Node
from ramopt._text import counted, format_number, in_words

_MOST_NODES = 900  # for the stages
_MOST_TANKS = 50
_MOST_ONE_BY_ONE = 5  # in a stage with more units, like copies share a node
_SPARES = {0.0: "cold spare", 1.0: "hot spare"}  # by standby


@attrs.frozen(kw_only=True)
class Installed:
    """One stage's units in the order in which they run. A name stands once for each copy."""

    stage: str
    units: Sequence[str]
    need: int
    standby: float
    capacity: Mapping[str, float]

    @property
    def vote(self) -> str:
        """With capacities, fewer units than `need` still give something."""
        return f"{self.need} of {len(self.units)} {'running' if self.capacity else 'needed'}"

    @functools.cached_property
    def groups(self) -> list[tuple[str, bool, int]]:
        """For each node: the unit, whether it is a spare, and how many copies it stands for."""
        roles = [(unit, place >= self.need) for place, unit in enumerate(self.units)]
        if len(roles) <= _MOST_ONE_BY_ONE:
            return [(unit, is_spare, 1) for unit, is_spare in roles]
        return [(unit, is_spare, len(list(copies))) for (unit, is_spare), copies in itertools.groupby(roles)]


def plant_drawing(stages: Sequence[Installed], sizes: Mapping[str, float]) -> Drawing:
    notes = []
    if len(stages) <= _MOST_NODES and sum(1 + len(stage.groups) for stage in stages) <= _MOST_NODES:
        nodes = [_with_units(stage) for stage in stages]
    else:
        nodes = [_without_units(stage) for stage in stages[:_MOST_NODES]]
        notes.append("There are too many units to draw each.")
    if len(stages) > _MOST_NODES:
        nodes.append(Node(label=counted(len(stages) - _MOST_NODES, "more stage")))
    tanks = list(_tanks({name: size for name, size in sizes.items() if size}))
    nodes += [Node(label="Tanks", parallel=tanks)] if len(tanks) > 1 else tanks
    if lacking := [name.replace("_", " ") for name, size in sizes.items() if not size]:
        notes.append(f"There is no tank for {format_names(lacking)}.")
    return Drawing(title="The plant", nodes=nodes, note=" ".join(notes))


def _with_units(stage: Installed) -> Node:
    return Node(
        name=f"units.{stage.stage}",
        label=in_words(stage.stage),
        note=stage.vote if len(stage.units) > 1 else "",
        parallel=[_unit(stage, *group) for group in stage.groups],
    )


def _without_units(stage: Installed) -> Node:
    return Node(name=f"units.{stage.stage}", label=in_words(stage.stage), note=stage.vote)


def _unit(stage: Installed, unit: str, is_spare: bool, copies: int) -> Node:
    notes = [f"{100 * stage.capacity[unit]:.3g} %"] if unit in stage.capacity else []
    if is_spare:
        notes.append(_SPARES.get(stage.standby, "warm spare"))
    return Node(
        label=in_words(unit) if copies == 1 else f"{copies} × {in_words(unit)}",
        note=", ".join(notes),
        style="spare" if is_spare else "plain",
    )


def _tanks(sizes: Mapping[str, float]) -> Iterator[Node]:
    for name, size in itertools.islice(sizes.items(), _MOST_TANKS):
        yield Node(label=in_words(name), note=f"size {format_number(size)}", shape="tank")
    if len(sizes) > _MOST_TANKS:
        yield Node(label=counted(len(sizes) - _MOST_TANKS, "more tank"), shape="tank")
