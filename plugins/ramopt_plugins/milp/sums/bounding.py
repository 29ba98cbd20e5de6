"""The work on one region: bound it, try its best decisions, and drop the options that cannot win."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

import ramopt
from ramopt_plugins.milp.sums import branching, dual, frontier
from ramopt_plugins.milp.sums.estimates import Estimate
from ramopt_plugins.milp.sums.goal import Wanted
from ramopt_plugins.milp.sums.options import Array, Options, Places
from ramopt_plugins.milp.sums.region import Region, Slab
from ramopt_plugins.milp.sums.relaxed import Relaxed

_TIE = 1e-10  # a decision that is better by less is not looked for
_MOST_PASSES = 12
_PROGRESS = 0.75  # a pass is repeated while it leaves less of the gap than this
_CURVED = 0.1  # the share of the gap from which a product's error is worth a split
_WIDE_LOSS = 0.1  # of the loosest sum's range, on a log scale
_NARROW, _WIDE = 40, 4000  # states of the dynamic program
_DESCENT = (0.9, 0.6, 0.6, 0.6, 0.6)  # each step's share of the way
_MOST_TRIED = 5
_PASS_WORK = 300  # a pass's fixed work, in options


class DisagreementError(Exception):
    """The costs gave other values for numbers than for symbols."""


@attrs.frozen(eq=False)
class _Pass:
    """`rows` are the limits. `estimates` has those of the objective and then those of each limit."""

    region: Region
    solved: dual.Dual
    rows: Array
    prices: Array
    estimates: Sequence[Sequence[Estimate]]


class Bounding:
    """`cutoff` is what a decision must beat. `work` is counted, not timed, so that a run repeats exactly."""

    def __init__(self, search: ramopt.Search, wanted: Wanted) -> None:
        self._search, self._wanted = search, wanted
        variables = search.problem.variables
        self._variables = list(variables.values())
        self._value = functools.cache(self._look_up)
        owners = np.repeat(
            np.arange(len(variables) + 1), [*(int(each.size) for each in variables.values()), 1]
        )
        self.options = Options(np.arange(len(owners)), owners)
        self.relaxed = Relaxed(wanted, self.options)
        leading = wanted.separation.leading
        self._leading = [list(variables).index(leading[name]) for name in wanted.metrics if name in leading]
        self.cutoff, self.work = math.inf, 0

    def candidate(self, numbers: Places) -> ramopt.Candidate:
        values = map(self._value, numbers[:-1].tolist())
        return dict(zip(self._search.problem.variables, values, strict=True))

    def check(self, evaluation: ramopt.Evaluation) -> None:
        if evaluation.rejection is None and not self._wanted.agrees_with(evaluation.metrics):
            raise DisagreementError

    def _look_up(self, number: int) -> Any:
        variable = self.options.owners[number]
        rank = int(number - self.options.starts[variable])
        return next(itertools.islice(self._variables[variable].values(), rank, None))

    def descend(self) -> None:
        """Follow the tangents from the decision of least loss. A good cutoff narrows every range."""
        region, sides = Region.whole(self.options), [self.relaxed.objective, *self.relaxed.limits]
        if not any(side.bounded for side in sides):
            return
        losses = [each.sums[0] for side in sides for each in self.relaxed.under(side, region, None)[1]]
        point = np.zeros(len(self.options))
        point[self.options.best(sum(losses, point))] = 1
        for step in _DESCENT:
            region = attrs.evolve(region, point=point)
            tangents = np.array([self.relaxed.under(side, region, None)[0] for side in sides])
            solved = dual.solve(self.options, tangents[:1], tangents[1:], math.inf)
            for decision in solved.decisions:
                self._try(self.options, decision)
            point = (1 - step) * point + step * solved.point

    def split(self, whole: Region) -> list[Region]:
        """The parts of a region that may still hold a better decision."""
        region: Region | None = whole
        for number in range(_MOST_PASSES):
            if region is None or (region := self._narrowed(region)) is None:
                return []
            if region.options.is_settled:
                self._try(region.options, region.options.starts)
                return []
            before, last = (self.cutoff, region.bound), self._bound(region)
            region = last.region
            if region.bound < self.cutoff:
                self._try_decisions(last)
            if region.bound >= self.cutoff:
                return []
            if parts := branching.on_leading(region, self._leading, _CURVED * (self.cutoff - region.bound)):
                return parts
            if len(last.rows) and (not number or self.cutoff == math.inf):
                region = self._enumerated(last, _NARROW)
            if number and not self.cutoff - region.bound < _PROGRESS * (before[0] - before[1]):
                break
            if self._search.seconds_left <= 0:
                return [region]
        return self._branch(last)

    def _branch(self, last: _Pass) -> list[Region]:
        region, slab = last.region, self._loosest(last)
        if len(last.rows):
            region = self._enumerated(last, _NARROW)
            if slab is None and region.bound < self.cutoff:
                region = self._enumerated(last, _WIDE)
        if region.bound >= self.cutoff:
            return []
        if slab:
            return branching.on_sum(region, slab)
        return branching.on_leading(region, self._leading, 0.0) or branching.on_choice(region)

    def _narrowed(self, region: Region) -> Region | None:
        """Without the options that are too dear, or that break a limit whatever the others are."""
        if region.bound >= self.cutoff:
            return None
        options = region.options
        limits = [side.terms[options.numbers] for side in self.relaxed.limits if side.is_sum]
        rows = np.vstack([region.all_rows(), *limits])
        fits = (options.above_lowest(rows) <= -options.least(rows)[:, None]).all(axis=0)
        return region.keep(fits & (region.reduced < self.cutoff - region.floor))

    def _bound(self, region: Region) -> _Pass:
        options, sides = region.options, [self.relaxed.objective, *self.relaxed.limits]
        self.work += _PASS_WORK + len(options)
        sums, estimates = zip(*(self.relaxed.under(side, region, self.cutoff) for side in sides), strict=True)
        cuts = sums[0][None] if sides[0].is_sum else np.vstack([region.cuts, sums[0]])
        limits = np.array(sums[1:]).reshape(-1, len(options))
        solved = dual.solve(options, cuts, np.vstack([limits, region.all_rows()]), self.cutoff)
        prices, older = solved.prices[: len(limits)], solved.prices[len(limits) :][: len(region.rows)]
        is_curved = np.array([not side.is_sum for side in sides[1:]], bool)
        bounded = attrs.evolve(
            region,
            point=solved.point,
            reduced=options.above_lowest(solved.terms),
            cuts=cuts[solved.shares > 0],
            rows=np.vstack([region.rows[older > 0], limits[is_curved & (prices > 0)]]),
            floor=solved.bound,
            bound=max(region.bound, solved.bound),
        )
        return _Pass(bounded, solved, limits, prices, estimates)

    def _try_decisions(self, last: _Pass) -> None:
        region = last.region
        fitting = [each for each in last.solved.decisions if (last.rows[:, each].sum(axis=1) <= 0).all()]
        scores = [region.cuts[:, each].sum(axis=1).max() for each in fitting]
        if scores and min(scores) < self.cutoff:
            self._try(region.options, fitting[int(np.argmin(scores))])

    def _enumerated(self, last: _Pass, width: int) -> Region:
        """With the bound that whole choices give, where the relaxation may mix them."""
        region = last.region
        if (open_part := region.options.keep(kept := region.reduced < self.cutoff - region.floor)) is None:
            return attrs.evolve(region, bound=math.inf)
        rows = last.rows[:, kept]
        cost = last.solved.terms[kept] - last.prices @ rows
        bound, decision = frontier.solve(open_part, cost, rows, last.prices, self.cutoff, width)
        self.work += (len(open_part) - len(open_part.starts)) * (2 + width // 100)
        if decision is not None:
            self._try(open_part, decision)
        return attrs.evolve(region, bound=max(region.bound, bound))

    def _loosest(self, last: _Pass) -> Slab | None:
        """The sum to split, unless the gap comes from mixing choices."""
        point, gap = last.region.point, self.cutoff - last.region.bound
        gap = gap if gap < math.inf else abs(last.region.bound) or 1.0
        harms = [(each.error(point), each, last.estimates[0][0]) for each in last.estimates[0]]
        for row, price, estimates in zip(last.rows, last.prices, last.estimates[1:], strict=True):
            errors = [each.error(point) for each in estimates]
            if not price and sum(errors) > max(-row @ point, 0):  # only the error hides a broken limit
                price = gap / sum(errors)
            harms += [
                (price * error, own, estimates[0]) for error, own in zip(errors, estimates, strict=True)
            ]
        if sum(harm for harm, *_ in harms) <= _CURVED * gap:
            return None
        _, worst, first = max(harms, key=lambda each: each[0])
        slab, loss = worst.loosest(), Slab(first.sums[0], float(first.low[0]), float(first.high[0]))
        # All the products fade with much the same loss, so one split of it serves them all.
        is_wide = slab.low > 0 and loss.high - loss.low > _WIDE_LOSS * math.log(slab.high / slab.low)
        return loss if is_wide else slab

    def _try(self, options: Options, decision: Places) -> None:
        """A bound does not see what an open leading variable does, so its values are tried too."""
        starts, counts = options.starts[self._leading], (options.ends - options.starts)[self._leading]
        shares = np.linspace(0, 1, min(counts.max(initial=1), _MOST_TRIED))
        decisions = np.tile(decision, (len(shares) + (len(shares) > 1), 1))
        decisions[1:, self._leading] = starts + np.rint(np.outer(shares, counts - 1))[: len(decisions) - 1]
        tried = options.numbers[decisions]
        evaluations = self._search.evaluate_many([self.candidate(numbers) for numbers in tried])
        for numbers, evaluation in zip(tried, evaluations, strict=True):
            self.check(evaluation)
            if evaluation.feasible:
                score = self.relaxed.score(evaluation.objectives[0], numbers)
                self.cutoff = min(self.cutoff, score - _TIE * abs(score))
