"""Proving the bound, with an effort that depends only on the study.

Every schedule that passes the replay is a solution of this program, at no higher cost. The program forgets
only the order of the jobs within a period.
"""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import ramopt
from ramopt_plugins.degradation.bound.cuts import add_least_batches
from ramopt_plugins.degradation.bound.program import Program, Proof
from ramopt_plugins.degradation.bound.stocks import add_stock
from ramopt_plugins.degradation.bound.upkeep import Upkeep
from ramopt_plugins.degradation.bound.work import add_batches, add_jobs
from ramopt_plugins.degradation.goals import is_a_risk
from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Operation
from ramopt_plugins.degradation.wear import WearPlan

_SHARE_OF_THE_TIME = 0.3  # only a guard: it takes far less
_MOST_SECONDS = 120.0
_NODES_TIMES_ENTRIES = 400_000
_MOST_NODES = 500
_MOST_ENTRIES_TO_BRANCH = 20_000
_ENTRIES_PER_SECOND = 700  # with less time than this allows, the schedule has more use for it
_ROUNDS_OF_WORST_WEAR = 3

_NO_BOUND = "There was no time to prove a bound, so the gap is unknown. Give the run more time."
_WEAKER_BOUND = (
    "The bound was proved in a hurry, so the gap may be wider than this schedule deserves. "
    "Give the run more time."
)


def prove_bound(
    solver: ramopt.RepeatableStepSolver, network: Network, wear: WearPlan, demands: Sequence[Demand]
) -> None:
    def work() -> float | None:
        if (seconds := min(_SHARE_OF_THE_TIME * solver.seconds_left, _MOST_SECONDS)) <= 0:
            solver.warn(_NO_BOUND)
            return None
        started = time.monotonic()
        proof = lower_bound(network, wear, demands, solver.prices, seconds)
        bound = proof.bound if math.isfinite(proof.bound) else None
        if proof.is_cut_short:
            solver.record("lower bound", bound, time.monotonic() - started, is_cut_short=True)
            solver.warn(_NO_BOUND if bound is None else _WEAKER_BOUND)
        return bound

    if (bound := solver.step("lower bound", work)) is not None:
        solver.prove_bound(bound)


def lower_bound(
    network: Network,
    wear: WearPlan,
    demands: Sequence[Demand],
    prices: Mapping[str, float],
    seconds: float = math.inf,
) -> Proof:
    """The least sum of prices times metrics. A probability counts as 0, or as 1 if that is cheaper."""
    if prices["overflow"] < 0:  # the program sees only a part of it
        return Proof(-math.inf)
    deadline, program = time.monotonic() + seconds, Program()
    jobs = add_jobs(program, network, len(demands))
    batches = add_batches(program, network, jobs)
    stocks = {name: add_stock(program, network, name, batches, demands, prices) for name in network.stocked}
    add_least_batches(program, network, batches, stocks, demands)
    upkeeps = {name: Upkeep(program, name, unit, jobs, prices) for name, unit in network.units.items()}
    proofs = _linear_proofs(program, network, wear, upkeeps, deadline)
    entries = max(program.entries, 1)
    is_worth_branching = proofs[-1].values is not None and entries <= _MOST_ENTRIES_TO_BRANCH
    if is_worth_branching and entries > _ENTRIES_PER_SECOND * seconds:
        proofs.append(Proof(-math.inf, is_cut_short=True))
    elif is_worth_branching:
        nodes = min(_NODES_TIMES_ENTRIES // entries, _MOST_NODES)
        proofs.append(_prove(program, nodes, deadline))
    risks = sum(min(price, 0) for name, price in prices.items() if is_a_risk(name))
    return Proof(risks + max(proof.bound for proof in proofs), proofs[-1].is_cut_short)


def _linear_proofs(
    program: Program, network: Network, wear: WearPlan, upkeeps: Mapping[str, Upkeep], deadline: float
) -> list[Proof]:
    """Each round adds the point of the uncertainty set that is worst for the last round's batches."""
    proofs: list[Proof] = []
    added: dict[str, list[dict[Operation, float]]] = {name: [] for name in upkeeps}
    for _ in range(_ROUNDS_OF_WORST_WEAR):
        is_new = False
        for name, upkeep in upkeeps.items():
            shares = wear.worst_shares(name, _counts(upkeep, proofs[-1].values if proofs else None))
            worst = {
                operation: operation.wear_mean + share * wear.deviation[operation]
                for operation, share in zip(network.on_unit[name], shares.tolist(), strict=True)
            }
            if worst not in added[name]:
                upkeep.add_wear(worst)
                added[name].append(worst)
                is_new = True
        if is_new:
            proofs.append(_prove(program, 0, deadline))
        if not is_new or proofs[-1].values is None:
            break
    return proofs


def _counts(upkeep: Upkeep, values: Any) -> Counter[Operation]:
    counts: Counter[Operation] = Counter()
    for kind in upkeep.jobs:
        if kind.operation:
            counts[kind.operation] += 1 if values is None else round(values[kind.count], 6)
    return counts


def _prove(program: Program, nodes: int, deadline: float) -> Proof:
    seconds = deadline - time.monotonic()
    return program.prove(nodes, seconds) if seconds > 0 else Proof(-math.inf, is_cut_short=True)
