"""A plant or a diagram as data. Plugins say what is joined to what, and core lays it out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, Protocol, runtime_checkable

import attrs

from ramopt._errors import Finding, suggest
from ramopt._interfaces.by_call import ByCall
from ramopt._interfaces.variables import Decision
from ramopt._settings.base import Settings
from ramopt._settings.fields import field


@attrs.frozen(kw_only=True)
class Node(Settings):
    """A unit, tank, gate or state, or a group of nodes in series or in parallel."""

    label: str = field("Its text.", default="")
    note: str = field("A second line, such as a size or a vote.", default="")
    name: str = field("What lines call it. Default: its label.", default="")
    shape: Literal["box", "round", "tank"] = field("Round is for states and events.", default="box")
    style: Literal["plain", "spare", "down"] = field("Spare is dashed, and down is red.", default="plain")
    series: Sequence["Node"] = field("The nodes inside it, one after another.", default=())
    parallel: Sequence["Node"] = field("The nodes inside it, side by side.", default=())

    def validate(self) -> Iterator[Finding]:
        if self.series and self.parallel:
            yield Finding("parallel", "a node holds series or parallel, not both. Put one inside the other.")


@attrs.frozen(kw_only=True)
class Line(Settings):
    """What joins two nodes of a tree or a graph."""

    source: str = field("The name of the node that it leaves; in a tree, the parent.")
    target: str = field("The name of the node that it enters.")
    label: str = field("Its text, such as a rate.", default="")


@attrs.frozen(kw_only=True)
class Drawing(Settings):
    """A picture of how a plant is put together. The report summarises one that is too large to read."""

    title: str = field("Its heading.")
    kind: Literal["series", "tree", "graph"] = field(
        "In series, nodes follow one another. A tree hangs from its first node, and a graph starts there.",
        default="series",
    )
    nodes: Sequence[Node] = field("What is drawn.")
    lines: Sequence[Line] = field("What joins the nodes of a tree or a graph.", default=())
    note: str = field("A sentence below it.", default="")

    def validate(self) -> Iterator[Finding]:
        if self.kind == "series":
            if self.lines:
                yield Finding("lines", 'nodes in series need none. Set kind to "tree" or "graph".')
            return
        names = Counter(node.name or node.label for node in self.nodes)
        for name, count in names.items():
            if count > 1:
                yield Finding("nodes", f'{count} are called "{name}". Give each a name of its own.')
        for index, line in enumerate(self.lines):
            for end in (line.source, line.target):
                if end not in names:
                    yield Finding(f"lines.{index}", f'no node is called "{end}". {suggest(end, names)}')


@runtime_checkable
class HasDrawings(Protocol, metaclass=ByCall):
    """A model that can draw its plant. The report shows today's beside the chosen, where they differ."""

    def drawings(self, decision: Decision) -> Iterable[Drawing]:
        """The plant under this decision."""
