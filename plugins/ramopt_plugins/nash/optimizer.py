"""The optimizer `nash`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt import Evaluation

MOST_MOVES = 200_000
_MOST_JOINT_MOVES = 20_000
_MOST_TRADES = 50_000


@attrs.frozen(kw_only=True)
class Nash(ramopt.Optimizer):
    """A team game: each player improves its own variables, until none can do better alone."""

    def misfit(self, problem: ramopt.Problem) -> str | None:
        for path, variable in problem.variables.items():
            if MOST_MOVES < variable.size < math.inf:
                return f"{path} has {ramopt.format_number(variable.size)} values, above {MOST_MOVES:,}"
        return problem.why_not_listable() or problem.why_not_one_objective()

    def optimize(self, search: ramopt.Search) -> None:
        players, (objective,) = _players(search.problem), search.problem.objectives
        rounds: list[dict[str, Any]] = []
        search.add_table("rounds", rounds)

        def outcome(evaluation: Evaluation) -> dict[str, Any]:
            value = None if evaluation.rejection else objective.sign * evaluation.objectives[0]
            return {objective.metric: value, "feasible": evaluation.feasible}

        current = _best(search.evaluate_many(search.problem.starts()))
        polisher = ramopt.Polisher(search)
        while True:
            search.report(f"Round {len(rounds) + 1}")
            moves = (
                (name, search.evaluate_moves(current.solution, paths)) for name, paths in players.items()
            )
            deviations = {name: _best(found) for name, found in moves if found}
            better = sorted(
                (each for each in deviations.values() if each.rank < current.rank), key=lambda e: e.rank
            )
            rounds.append({"round": len(rounds) + 1, **outcome(current), "players_that_gain": len(better)})
            if better:
                current = _combine(search, current, better)
                continue
            # Under a shared limit, one player can gain only if another gives way.
            traded = polisher.improve(current, _MOST_TRADES) if search.problem.constraints else current
            if traded.rank >= current.rank:
                break
            current = traded
        rows = [
            {"player": name, "best_deviation": _describe(_changes(current, each)), **outcome(each)}
            for name, each in deviations.items()
        ]
        search.add_table("deviations", rows)


def _players(problem: ramopt.Problem) -> dict[str, Sequence[str]]:
    """The teams, with one that has too many joint moves split into its variables."""
    players: dict[str, Sequence[str]] = {}
    for name, paths in problem.teams().items():
        is_small = math.prod(problem.variables[path].size for path in paths) <= _MOST_JOINT_MOVES
        players.update({name: paths} if is_small else {path: [path] for path in paths})
    return players


def _combine(search: ramopt.Search, current: Evaluation, better: Sequence[Evaluation]) -> Evaluation:
    """The best of the pool, with each other player's gain added where it still gains. That saves rounds."""
    best = better[0]
    for deviation in better[1:]:
        best = _best([best, search.evaluate({**best.solution, **_changes(current, deviation)})])
    return best


def _best(evaluations: Iterable[Evaluation]) -> Evaluation:
    return min(evaluations, key=lambda evaluation: evaluation.rank)


def _changes(before: Evaluation, after: Evaluation) -> dict[str, Any]:
    return {path: value for path, value in after.solution.items() if value != before.solution.get(path)}


def _describe(changes: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{path.removeprefix('decision.')} = {list(value) if isinstance(value, tuple) else value}"
        for path, value in changes.items()
    )
