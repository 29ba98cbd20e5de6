"""The local search that the heuristics end with."""

import contextlib
import math

import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._interfaces.search import Search
from ramopt._interfaces.space import Space, can_sample
from ramopt._interfaces.variables import Real
from ramopt._search.polishing.descent import Descent
from ramopt._search.polishing.hopping import Hopper
from ramopt._search.polishing.lattice import Lattice
from ramopt._search.polishing.trading import Trader
from ramopt._search.polishing.trials import SpentError, Trials, best_of, gains, has_value

_FOOTHOLDS = 60
_FAR = 1.0  # a violation, as a share of the limits
_MOST_DESCENTS = 4
_GENES_WORTH_TRADING = 8  # beside real variables; fewer are served by hops alone


class Polisher:
    """A local search for one objective, which finds optima that sit on several limits at once.

    Build it once for a run, as `Polisher(search)`. Real variables follow their slopes, and the others are
    traded against each other.
    """

    def __init__(self, search: Search) -> None:
        """Build it once for a run.

        Args:
            search: The run whose candidates it improves, and which counts its evaluations.
        """
        variables = {path: each for path, each in search.problem.variables.items() if can_sample(each)}
        reals = {path: v for path, v in variables.items() if isinstance(v, Real) and v.low < v.high}
        self._search = search
        self._space, self._reals, self._lattice = Space(variables), Space(reals), Lattice(variables)
        self._hopper = Hopper(self._lattice, self._reals)

    def improve(self, start: Evaluation, evaluations: float = math.inf) -> Evaluation:
        """The best that it finds near a start.

        Args:
            start: Where it begins, which may be infeasible.
            evaluations: The most that it may use.
        """
        trials = Trials(self._search, start, evaluations)
        with contextlib.suppress(SpentError):
            is_far = start.violation > _FAR and not self._reals.width  # a trade takes one step at a time
            if is_far or not has_value(start):
                start = best_of([start, *self._footholds(trials, start)])
            if has_value(start):
                self._settle(trials, start)
            if self._lattice.genes and trials.is_on_plateau() and (others := self._footholds(trials, start)):
                self._settle(trials, best_of(others))
        return trials.best

    def _settle(self, trials: Trials, centre: Evaluation) -> None:
        genes = len(self._lattice.genes)
        if not self._reals.width:
            if genes:
                trader = Trader(trials, self._lattice, centre)
                trader.trade()
                trader.try_the_rest()
            return
        if genes >= _GENES_WORTH_TRADING:
            centre = Trader(trials, self._lattice, centre).trade()
        centre = Descent(trials, self._reals, centre).run()
        while genes and (better := self._hopper.hop(trials, centre)) is not centre:
            centre = better
        for _ in range(_MOST_DESCENTS):  # each is scaled for where the last ended
            before, centre = centre, Descent(trials, self._reals, centre).run()
            if not gains(centre, before, 1e-6):
                break

    def _footholds(self, trials: Trials, start: Evaluation) -> list[Evaluation]:
        """Candidates from nearly all low to nearly all high: an even sample of many variables has neither."""
        levels = np.linspace(0, 1, _FOOTHOLDS)[:, None]
        scatter = trials.rng.uniform(-1, 1, (_FOOTHOLDS, self._space.width))
        points = levels + scatter * np.minimum(levels, 1 - levels)
        found = trials.evaluate([{**start.solution, **self._space.decode(point)} for point in points])
        valued = list(filter(has_value, found))
        # The worst objective and the worst violation are where a plateau would lie.
        worst_objective = max((each.objectives for each in valued), default=None)
        worst_violation = max((each.violation for each in valued), default=None)
        sloping = [each for each in valued if each.objectives != worst_objective]
        return [each for each in sloping if each.feasible or each.violation != worst_violation] or valued
