"""Trading whole variables against each other: measure single moves, and combine those that add up best."""

from collections.abc import Sequence

import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._search.polishing.group import Group, Setting
from ramopt._search.polishing.grouping import Grouper, by_variable
from ramopt._search.polishing.knapsack import Knapsack
from ramopt._search.polishing.lattice import Lattice
from ramopt._search.polishing.trials import Trials, best_of, gains, has_value

_PATIENCE = 4  # rounds without a gain
_CORRECTIONS = 3
_PLANS_AT_ONCE = 3
_PAIRS = 8
_MOST_GROUPINGS = 3


class Trader:
    def __init__(self, trials: Trials, lattice: Lattice, start: Evaluation) -> None:
        self.centre = start
        self._trials, self._lattice = trials, lattice
        self._groups: list[Group] = []
        self._regroup(by_variable(lattice))

    def trade(self) -> Evaluation:
        self._measure([group.worth_trying(False, self._trials.rng) for group in self._groups])
        # Far from the optimum, the genes may seem to group otherwise than near it.
        for attempt in range(_MOST_GROUPINGS):
            grouper = Grouper(self._trials, self._lattice, self.centre, self._knapsack().prices > 0)
            if not self._regroup(grouper.groups()) and attempt:
                break
            before = self.centre
            self._climb()
            if self.centre is before:
                break
        return self.centre

    def try_the_rest(self) -> None:
        """Every other value of each variable that acts alone, since the order of a list may say nothing."""
        while any(untried := [group.untried(self._trials.rng) for group in self._groups]):
            if self._round(untried):
                self._climb(patience=1)

    def _climb(self, patience: int = _PATIENCE) -> None:
        idle = 0
        while idle < patience:
            wanted = [group.worth_trying(idle > 0, self._trials.rng) for group in self._groups]
            idle = 0 if self._round(wanted) else idle + 1
            if idle > 1 and not any(wanted):
                return

    def _regroup(self, groups: Sequence[tuple[int, ...]]) -> bool:
        """Whether anything changed. A group that stays keeps what it knows."""
        known = {group.positions: group for group in self._groups}
        code, outputs = self._lattice.encode(self.centre.solution), len(self._trials.outputs(self.centre))
        self._groups = [known.get(genes) or Group(self._lattice, genes, code, outputs) for genes in groups]
        return list(known) != list(groups)

    def _round(self, wanted: Sequence[Sequence[Setting]]) -> bool:
        """Whether the centre moved."""
        singles = self._measure(wanted)
        knapsack = self._knapsack()
        planned = self._follow_plans(knapsack)
        # On the way into the limits, a single move would buy its step at any price.
        if self.centre.feasible or not gains(best_of([self.centre, *planned]), self.centre):
            planned += singles + self._carry_out(knapsack.pairs(_PAIRS).tolist())
        best = best_of([self.centre, *filter(has_value, planned)])
        if not gains(best, self.centre):
            return False
        self.centre, code = best, self._lattice.encode(best.solution)
        for group in self._groups:
            group.move_to(tuple(code[at] for at in group.positions))
        return True

    def _measure(self, wanted: Sequence[Sequence[Setting]]) -> list[Evaluation]:
        moves, candidates = [], []
        for group, settings in zip(self._groups, wanted, strict=True):
            for setting in settings:
                if (moved := self._lattice.changed(self.centre.solution, group.changes(setting))) is None:
                    group.note(setting, None)
                else:
                    moves.append((group, setting))
                    candidates.append(moved)
        found, here = self._trials.evaluate(candidates), self._trials.outputs(self.centre)
        for (group, setting), evaluation in zip(moves, found, strict=True):
            group.note(setting, self._trials.outputs(evaluation) - here)
        return found

    def _knapsack(self) -> Knapsack:
        settings = [group.settings() for group in self._groups]
        effects = [
            np.array([group.effects[setting] for setting in own])
            for group, own in zip(self._groups, settings, strict=True)
        ]
        knapsack = Knapsack(effects, self._trials.outputs(self.centre))
        for group, own, regrets in zip(self._groups, settings, knapsack.regrets, strict=True):
            group.ranking = [own[at] for at in np.argsort(regrets, kind="stable")]
        return knapsack

    def _follow_plans(self, knapsack: Knapsack) -> list[Evaluation]:
        """Where a plan takes more of a limit than it promised, the next ones allow for that."""
        plans, promises = knapsack.plans()
        found: list[Evaluation] = []
        surprise = np.zeros(promises.shape[1])
        for _ in range(_CORRECTIONS):
            chosen = knapsack.promising(promises + surprise)[:_PLANS_AT_ONCE]
            if not len(chosen):
                break
            found += (latest := self._carry_out(plans[chosen].tolist()))
            if latest[0].feasible and gains(latest[0], self.centre):
                break
            surprise = knapsack.surprise(promises[chosen[0]], self._trials.outputs(latest[0]))
            plans, promises = np.delete(plans, chosen, axis=0), np.delete(promises, chosen, axis=0)
        return found

    def _carry_out(self, plans: Sequence[Sequence[int]]) -> list[Evaluation]:
        """A plan that overfills or empties a subset comes to staying."""
        settings, candidates = [group.settings() for group in self._groups], []
        for plan in plans:
            changes: dict[int, int] = {}
            for group, own, choice in zip(self._groups, settings, plan, strict=True):
                changes.update(group.changes(own[choice]))
            candidates.append(self._lattice.changed(self.centre.solution, changes) or self.centre.solution)
        return self._trials.evaluate(candidates)
