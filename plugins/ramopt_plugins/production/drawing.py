"""The plant's drawing, with its stages joined as `flow` joins them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import attrs

from ramopt import Decision, Drawing, Expression, Node, format_number
from ramopt.equipment import Catalogue
from ramopt_plugins.production.flow import Term, term_of
from ramopt_plugins.production.records import GREATEST, LEAST, NONE, PRODUCT, SUM
from ramopt_plugins.production.stages import Stage

_MOST_NODES = 1000
_NOTES = {LEAST: "", PRODUCT: "outputs multiply", SUM: "outputs add up", GREATEST: "the best output counts"}


def draw(
    catalogue: Catalogue, stages: Mapping[str, Stage], flow: Expression | None, decision: Decision
) -> Drawing:
    in_series = catalogue.drawing(
        decision,
        need={name: stage.need for name, stage in stages.items()},
        standby={name: stage.rule("standby", 0.0) for name, stage in stages.items()},
        capacity={name: stage.capacities for name, stage in stages.items()},
    )
    return _along(flow, list(stages), in_series) if flow else in_series


def _along(flow: Expression, stages: Sequence[str], in_series: Drawing) -> Drawing:
    stage_nodes = [node for node in in_series.nodes if node.name]
    top = term_of(flow, stages)
    terms = list(_all_terms(top))
    uses = Counter(term.stage for term in terms if term.stage != NONE)
    units = {stage: len(node.parallel) for stage, node in enumerate(stage_nodes)}
    size = len(terms) + sum(count * units.get(stage, 0) for stage, count in uses.items())
    if len(stage_nodes) < len(stages) or size > _MOST_NODES:
        whole = Node(label=f"{format_number(len(stages))} stages")
        return attrs.evolve(in_series, nodes=[whole], note="The flow through them is too large to draw.")
    notes = [in_series.note]
    if max(uses.values()) > 1:
        notes.append("A stage that is drawn more than once is still one stage.")
    if len(uses) < len(stages):
        notes.append("Stages that production does not depend on are left out.")
    plant = _node(top, stage_nodes)
    tanks = in_series.nodes[len(stages) :]
    nodes = [*(plant.series if top.operation == LEAST else [plant]), *tanks]
    return attrs.evolve(in_series, nodes=nodes, note=" ".join(filter(None, notes)))


def _all_terms(top: Term) -> Iterator[Term]:
    waiting = [top]
    while waiting:
        yield (term := waiting.pop())
        waiting += term.operands


def _node(term: Term, stage_nodes: Sequence[Node]) -> Node:
    if term.stage != NONE:
        return stage_nodes[term.stage]
    if not term.operands:
        return Node(label=f"{100 * term.value:.4g} %", shape="round")
    inner = [_node(operand, stage_nodes) for operand in term.operands]
    if term.operation in (LEAST, PRODUCT):
        return Node(note=_NOTES[term.operation], series=inner)
    return Node(note=_NOTES[term.operation], parallel=inner)
