"""A safety function's groups in series, with their channels and votes."""

from collections.abc import Sequence

from ramopt import Drawing, Node
from ramopt_plugins.switching.safety.group import VotingGroup
from ramopt_plugins.switching.safety.report import title_of

_MOST_GROUPS = 30  # of up to 32 channels


def drawing_of(groups: Sequence[tuple[str, VotingGroup]]) -> Drawing:
    note = "Every group must work. In 2oo3, two of three channels must."
    if len(groups) > _MOST_GROUPS:
        note += f" Only the first {_MOST_GROUPS} of {len(groups)} groups are drawn."
    nodes = [_node(name, group) for name, group in groups[:_MOST_GROUPS]]
    return Drawing(title="Voting groups", nodes=nodes, note=note)


def _node(name: str, group: VotingGroup) -> Node:
    tested = "tested in turn" if group.staggered and group.channels > 1 else "tested"
    return Node(
        label=title_of(name),
        note=f"{group.need}oo{group.channels}, {tested} every {group.test_interval:.6g} {{time}}",
        parallel=[Node(label=f"Channel {number}") for number in range(1, group.channels + 1)],
    )
