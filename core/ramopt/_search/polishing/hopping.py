"""Mixed variables: move one or two whole ones, and let the real ones settle again."""

import itertools

import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._interfaces.space import Space
from ramopt._search.polishing.descent import Descent
from ramopt._search.polishing.lattice import Changes, Lattice
from ramopt._search.polishing.trials import Array, Trials, gains, has_value

# It gives up after both of these without a gain.
_FEWEST_HOPS = 14
_FEWEST_EVALUATIONS = 300
_EQUAL = 1e-9
_MOST_PAIRS = 300
_MOVES_IN_PAIRS = 60
_BREACH_PRICE = 100.0
_LARGEST_EFFECT = 1e6


class Hopper:
    """It remembers the whole values at which the real ones have settled, and does not go there again."""

    def __init__(self, lattice: Lattice, reals: Space) -> None:
        self._lattice, self._reals = lattice, reals
        self._visited: set[tuple[int, ...]] = set()

    def hop(self, trials: Trials, centre: Evaluation) -> Evaluation:
        """A better neighbour, or else the centre."""
        self._visited.add(self._lattice.encode(centre.solution))
        slopes = Descent(trials, self._reals, centre)
        is_out_of_reach = ~slopes.first_slopes[1:].any(axis=1)  # limits that no real variable moves
        moves = self._moves(trials, centre, slopes)
        tries, first = 0, trials.evaluations
        for move in moves:
            if tries >= _FEWEST_HOPS and trials.evaluations - first >= _FEWEST_EVALUATIONS:
                break
            moved = self._lattice.changed(centre.solution, move)
            if moved is None or (code := self._lattice.encode(moved)) in self._visited:
                continue
            (start,) = trials.evaluate([moved])
            is_hopeless = centre.feasible and (trials.outputs(start)[1:][is_out_of_reach] > _EQUAL).any()
            if is_hopeless or not has_value(start):
                continue
            self._visited.add(code)
            tries += 1
            found = Descent(trials, self._reals, start).run(rival=centre)
            if gains(found, centre, _EQUAL):
                return found
        return centre

    def _moves(self, trials: Trials, centre: Evaluation, slopes: Descent) -> list[Changes]:
        """Single moves and pairs of them in turn, the most promising first."""
        singles, effects = self._measure(trials, centre)
        if not singles:
            return []
        here = np.concatenate([[0.0], trials.outputs(centre)[1:]])
        point = self._reals.encode(centre.solution)
        order = _most_promising(here + effects, slopes, point)
        leading = order[:_MOVES_IN_PAIRS]
        couples = ((one, other) for at, one in enumerate(leading) for other in leading[:at])
        pairs = [(a, b) for a, b in couples if not singles[a].keys() & singles[b].keys()][:_MOST_PAIRS]
        joint = np.array([here + effects[a] + effects[b] for a, b in pairs])
        pairs = [pairs[at] for at in _most_promising(joint, slopes, point)] if pairs else []
        turns = itertools.zip_longest(
            [singles[at] for at in order], [{**singles[a], **singles[b]} for a, b in pairs]
        )
        return [move for turn in turns for move in turn if move]

    def _measure(self, trials: Trials, centre: Evaluation) -> tuple[list[Changes], Array]:
        """The single moves that the model accepts, and their effects."""
        code, genes = self._lattice.encode(centre.solution), self._lattice.genes
        moves: list[Changes] = [{at: new} for at, gene in enumerate(genes) for new in gene.near(code[at])]
        swaps = [  # a full subset admits no other move
            {dropped: code[dropped] - 1, added: code[added] + 1}
            for positions in self._lattice.positions.values()
            for dropped, added in itertools.permutations(positions, 2)
            if code[dropped] and code[added] + 1 < genes[added].size
        ]
        moves += [swaps[at] for at in trials.rng.permutation(len(swaps))[:_MOVES_IN_PAIRS]]
        outputs = trials.outputs_of([self._lattice.changed(centre.solution, move) for move in moves])
        is_accepted = ~np.isnan(outputs[:, 0])
        return list(itertools.compress(moves, is_accepted)), outputs[is_accepted] - trials.outputs(centre)


def _most_promising(outputs: Array, slopes: Descent, point: Array) -> list[int]:
    return list(np.argsort(_promises(outputs, slopes, point), kind="stable"))


def _promises(outputs: Array, slopes: Descent, point: Array) -> Array:
    """For each row of outputs, the objective that the real variables could reach if all were linear."""
    from scipy import sparse
    from scipy.optimize import linprog

    rows = np.clip(outputs / slopes.scales, -_LARGEST_EFFECT, _LARGEST_EFFECT)
    gradients = slopes.first_slopes / slopes.scales[:, None]
    count, limits = len(rows), rows.shape[1] - 1
    if not limits:
        return rows[:, 0]
    is_fixed = ~gradients[1:].any(axis=1)
    prices = np.concatenate([gradients[0], np.where(is_fixed, _LARGEST_EFFECT, _BREACH_PRICE)])
    bounds = [*zip(-point, 1 - point, strict=True), *[(0, None)] * limits]
    solved = linprog(  # one program with a block for each row
        np.tile(prices, count),
        A_ub=sparse.kron(sparse.identity(count), np.hstack([gradients[1:], -np.eye(limits)])),
        b_ub=-rows[:, 1:].ravel(),
        bounds=bounds * count,
    )
    if not solved.success:
        return np.asarray(rows[:, 0] + np.maximum(rows[:, 1:], 0).sum(axis=1))
    return np.asarray(rows[:, 0] + solved.x.reshape(count, -1) @ prices)
