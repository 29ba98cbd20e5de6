"""From a circuit to the nodes of its diagram, with OxiDD. What comes out is a plain array."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt.numerics._logic.circuit import FALSE, TRUE, Circuit, Vote
from ramopt.numerics._logic.modules import split_into_modules
from ramopt.numerics._logic.orders import Module

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction

MOST_NODES = 20_000_000
_MOST_VARIABLES = 10_000  # OxiDD recurses once for each
_MOST_PARTIAL_SUMS = 3_000_000
# Every order gets the first two budgets, and those that came furthest get the others.
_BUDGETS_AND_TRIES = ((100_000, 6), (1_000_000, 6), (4_000_000, 3), (MOST_NODES, 1))

Nodes = NDArray[np.int32]


@attrs.frozen(eq=False)
class Diagram:
    """A row of `nodes` has three literals: if the first holds take the second, and otherwise the third.

    Truth and the events have rows too, which are not read. A node comes after all that it names. A
    condition is an event or the root of a module, and has a level of its own, lower than those below it.
    """

    nodes: Nodes
    levels: Nodes
    event_count: int
    top: int


def build(circuit: Circuit) -> Diagram:
    modules = dict.fromkeys(split_into_modules(circuit))
    size = 1 + len(circuit.events)
    blocks, levels = [np.zeros((size, 3), np.int32)], [np.zeros(size, np.int32)]
    literals = {node: 2 * node for node in range(size)}
    variable_count = 0
    for root in (node for node in modules if node in circuit.votes):
        order, block, top = _build_module(Module(circuit, root, modules))
        levels.append(block[:, 0] + variable_count)
        variable_count += len(order)
        block[:, 0] = np.array([literals[node] for node in order])[block[:, 0]]
        shift = 2 * (size - 1)
        block[:, 1:] += np.where(block[:, 1:] > FALSE, shift, 0).astype(np.int32)
        literals[root] = top + shift * (top > FALSE)
        blocks.append(block)
        if (size := size + len(block)) > MOST_NODES:
            raise _too_large(f"needs more than {MOST_NODES:,} nodes")
    top = literals[circuit.top >> 1] ^ (circuit.top & 1)
    return Diagram(np.concatenate(blocks), np.concatenate(levels), len(circuit.events), top)


def _build_module(module: Module) -> tuple[Sequence[int], Nodes, int]:
    """The order, the rows (level, then, else) with nodes counted from 1, and the root's literal."""
    vote = module.votes[module.root]
    if len(module.votes) == 1 and vote.is_and and len(vote.weights) == len(module.variables):
        return module.variables, _chain(vote), 2 * len(vote.weights)
    if len(module.variables) > _MOST_VARIABLES:
        raise _too_large(f"ties more than {_MOST_VARIABLES:,} events together")
    orders = module.orders()
    for budget, tries in _BUDGETS_AND_TRIES:
        failed = []
        for _, order in zip(range(tries), orders, strict=False):
            attempt = _Attempt(module, order, min(budget, MOST_NODES))
            if attempt.root is not None:
                return order, *_rows(attempt.root)
            failed.append((attempt.progress, order))
            del attempt  # frees its nodes before the next is made
        orders = (order for _, order in sorted(failed, key=lambda failure: -failure[0]))
    raise _too_large(f"needs more than {MOST_NODES:,} nodes")


def _too_large(how: str) -> InputError:
    return InputError(
        f"the decision diagram of this logic {how}, which is the limit. Solve its subsystems apart, "
        "or merge events that always act together, so that fewer are shared between distant gates."
    )


def _chain(vote: Vote) -> Nodes:
    """An AND of independent variables, the commonest module by far."""
    rows = []
    for below, (level, literal) in enumerate(reversed(list(enumerate(vote.weights)))):
        rows.append((level, FALSE, 2 * below) if literal & 1 else (level, 2 * below, FALSE))
    return np.array(rows, np.int32)


class _OverBudgetError(Exception):
    pass


class _Attempt:
    """One order's try. The budget counts every node made on the way, so it bounds the time too."""

    def __init__(self, module: Module, order: Sequence[int], budget: int) -> None:
        from oxidd.bcdd import BCDDManager
        from oxidd.util import DDMemoryError

        # With room to spare it never collects garbage, which would make the outcome a matter of timing.
        self._manager = BCDDManager(budget + budget // 4 + 2**17, budget // 4, 1)
        self._budget = budget
        self._manager.add_vars(len(order))
        functions = {node: self._manager.var(level) for level, node in enumerate(order)}
        self.progress = 0
        self.root: BCDDFunction | None = None
        try:
            for node, vote in module.votes.items():
                terms = [
                    (~functions[literal >> 1] if literal & 1 else functions[literal >> 1], weight)
                    for literal, weight in vote.weights.items()
                ]
                terms.sort(key=lambda term: term[0].node_level() or 0)
                functions[node] = self._all(terms) if vote.is_and else self._at_least(vote.need, terms)
            self.root = functions[module.root]
        except (DDMemoryError, _OverBudgetError):
            pass

    def _check(self) -> None:
        if self._manager.approx_num_inner_nodes() > self._budget or self._manager.gc_count():
            raise _OverBudgetError
        self.progress += 1

    def _all(self, terms: Sequence[tuple["BCDDFunction", int]]) -> "BCDDFunction":
        result = self._manager.true()
        for function, _ in reversed(terms):
            result &= function
            self._check()
        return result

    def _at_least(self, need: int, terms: Sequence[tuple["BCDDFunction", int]]) -> "BCDDFunction":
        true, false = self._manager.true(), self._manager.false()
        reaches: dict[int, BCDDFunction] = {}
        for (function, weight), needs in zip(terms[::-1], _open_needs(need, terms)[::-1], strict=True):
            by_later_terms, reaches = reaches, {}
            for rest in needs:
                if_true = by_later_terms.get(rest - weight, true if rest <= weight else false)
                if_false = by_later_terms.get(rest, false)
                reaches[rest] = function.ite(if_true, if_false)
            self._check()
        return reaches[need]


def _open_needs(need: int, terms: Sequence[tuple[object, int]]) -> list[set[int]]:
    """Before each term, what may still be needed while the outcome is open."""
    left, needs, count = sum(weight for _, weight in terms), [{need}], 0
    for _, weight in terms[:-1]:
        left -= weight
        needs.append({rest for old in needs[-1] for rest in (old, old - weight) if 0 < rest <= left})
        if (count := count + len(needs[-1])) > _MOST_PARTIAL_SUMS:
            raise InputError(
                f"a sum in this logic takes more than {_MOST_PARTIAL_SUMS:,} different values on the way, "
                "which is the limit. Round its weights to fewer digits."
            )
    return needs


def _rows(root: "BCDDFunction") -> tuple[Nodes, int]:
    """Through OxiDD's DDDMP export, which is many times faster than a walk in Python."""
    if root.node_level() is None:
        return np.zeros((0, 3), np.int32), TRUE if root.valid() else FALSE
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        root.manager.export_dddmp(path, [root], ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes\n1 T 0 0\n")
    fields = {name: values for name, *values in map(bytes.split, head.splitlines())}
    rows = np.fromstring(body.removesuffix(b".end\n"), np.int32, sep=" ").reshape(-1, 4)[:, 1:]
    rows[:, 0] = np.array(fields[b".permids"], np.int32)[rows[:, 0]]
    # The file counts from 1, which is truth, and a minus sign negates.
    rows[:, 1:] = 2 * (np.abs(rows[:, 1:]) - 1) + (rows[:, 1:] < 0)
    top = int(fields[b".rootids"][0])
    return rows, 2 * (abs(top) - 1) + (top < 0)
