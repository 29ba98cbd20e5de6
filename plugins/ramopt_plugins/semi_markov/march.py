"""Stepping through a stretch between maintenances, in cells as wide as the solution allows."""

import attrs
import numpy as np

from ramopt.numerics import SAME_TIME
from ramopt_plugins.semi_markov.agenda import Agenda, Due
from ramopt_plugins.semi_markov.breaks import Breaks
from ramopt_plugins.semi_markov.curves import Curves
from ramopt_plugins.semi_markov.equations import Cell, solve_cell
from ramopt_plugins.semi_markov.history import History
from ramopt_plugins.semi_markov.polynomials import NODES, NORMS, TERMS, WEIGHTS, Array, unresolved
from ramopt_plugins.semi_markov.process import Process, Stay
from ramopt_plugins.semi_markov.stays import Stays, Weighed

MOST_CELLS = 3000
_LAST_CELLS = 100  # in which a stretch that has had its most is brought to an end
_FASTEST_GROWTH = 5.0
_NARROWEST = 1e-12  # as a share of the time so far
_NOTHING = 1e-24
_MOST_EDGES_FORESEEN = 12
_SLACK_FOR_ENTRIES = 40  # they are no metric, and their moments are far better than their shape
_SMOOTHING = 2 * TERMS  # by how much integrating shrinks the terms that a series leaves out
# The rows of what is watched: each state's entries, the failures, and the chances of being down and up.
_ENTRIES, _FAILURES, _CHANCES = slice(-3), -3, slice(-2, None)
_FLOWS = slice(-2)  # entries and failures


@attrs.frozen
class Precision:
    """A cell's error is a `tolerance` of its values, or of a `floor` times their means so far."""

    tolerance: float
    floor: float

    @classmethod
    def at_level(cls, tolerance: float, level: int) -> "Precision":
        return cls(tolerance / 4 / 5**level, (1e-3, 1e-8, 1e-15)[level])


class March:
    """The problems start at different ages, and share their cells."""

    def __init__(self, process: Process, precision: Precision, problems: int) -> None:
        self._process, self._precision = process, precision
        self._stays = Stays(process, precision.tolerance, precision.floor)
        self._history = History(problems, len(process.is_up))
        self._agenda, self._breaks = Agenda(process), Breaks(process)
        self._stops: Array = np.empty(0)
        self._last_edge = process.edges.max(initial=-1.0)
        self._groups = np.array([~process.is_up, process.is_up], float)

    def maintain(self, length: float) -> None:
        """End a stretch: what is in a restored state is gone from there."""
        self._agenda.maintain(length)
        self._breaks.maintain(length)
        self._history.ends -= length
        self._history.masses[:, :, self._process.is_restored] = 0

    def stretch(self, ages: Array, lengths: Array, restarted: Array) -> Curves:
        """`restarted` is the chance, by order, of entering the initial state. Longer problems come first."""
        self._agenda.add(0.0, Due(None, self._process.initial, np.tile(restarted[:, None], len(ages))))
        self._breaks.start()
        length, now = float(lengths.max()), 0.0
        self._stops = self._kinks(ages, lengths)
        sudden = [self._enter_what_is_due(ages, now)]
        first = min(self._process.slot, length)
        # A single cell is enough to show each quantity's order of size.
        expected = np.abs(self._watched(self._cell(ages, 0.0, first)[0])[..., 0])
        so_far, cells, edges = np.zeros_like(expected), list[Cell](), [0.0]
        width = min(self._stays.shortest, first)
        while now < length * (1 - SAME_TIME):
            active = int((lengths > now).sum())
            ages, expected, so_far = ages[:active], expected[:active], so_far[:active]
            self._history.keep_problems(active)
            if len(cells) < MOST_CELLS:
                width = min(width, self._process.landscape.widest_cell(ages + now))
                end = self._next_edge(now, width)
            else:
                end = min(now + width, length, self._agenda.next_time)
            width, narrowest = end - now, self._narrowest(now, length, len(cells))
            cell, weighed = self._cell(ages, now, width)
            watched = self._watched(cell)
            usual = np.maximum(expected, so_far + np.abs(watched[..., 0]))
            errors = self._errors(watched, weighed, width)
            excess = (errors / self._allowed(watched, usual, width / max(end, first))).max()
            if excess > 1 and width > narrowest * 2:
                if (sharpest := self._breaks.sharpest(now, end)) is not None:
                    self._stops = np.union1d(self._stops, [sharpest])
                    continue
                width = max(width * _shrinkage(excess, is_first=not now), narrowest)
                continue
            self._history.add(end, width, ages[:, None] + now + width * NODES, cell.masses)
            self._history.merge(end, self._stays.mesh, self._last_edge, self._merged_share, self._may_merge)
            so_far += np.abs(watched[..., 0])
            cells.append(cell)
            edges.append(end)
            now = end
            if now < length * (1 - SAME_TIME):
                sudden.append(self._enter_what_is_due(ages, now))
            width = max(width * _growth(excess), self._narrowest(now, length, len(cells)))
        return self._curves(np.array(edges), cells, sudden)

    def _curves(self, edges: Array, cells: list[Cell], sudden: list[Array]) -> Curves:
        scale = NORMS / np.diff(edges)[:, None]
        return Curves(
            edges=edges,
            states=_by_cell([cell.staying for cell in cells]) * scale,
            failures=_by_cell([cell.failures for cell in cells]) * scale,
            sudden_failures=_by_cell([failures[..., None] for failures in sudden])[..., 0],
            is_up=self._process.is_up,
            noise=self._precision.tolerance * self._precision.floor,
            is_resolved=len(cells) <= MOST_CELLS and self._stays.is_resolved,
        )

    def _enter_what_is_due(self, ages: Array, now: float) -> Array:
        """Returns the failures that this makes, by order and problem."""
        process, at_nodes = self._process, np.tile(ages[:, None] + now, TERMS)
        failures, entering = np.zeros((2, len(ages))), dict[int, Array]()
        while due := self._agenda.take(now):
            chance = due.chance[:, : len(ages)]
            entering[due.target] = entering.get(due.target, 0) + chance
            if due.source is not None and process.is_up[due.source] and not process.is_up[due.target]:
                failures += chance
        if not entering:
            return failures
        weighed, masses = self._stays.weigh(at_nodes), np.zeros((2, len(ages), len(process.is_up), TERMS))
        for state, chance in entering.items():
            stay = process.stay_of[state]
            masses[:, :, state] = chance[..., None] * WEIGHTS / weighed[stay].total
            if stay.deadline <= self._stays.reach[stay]:
                on_time = self._stays.on_time(stay, at_nodes[None])[0]
                lasting = (masses[:, :, state] * on_time).sum(axis=-1)
                if np.abs(lasting).max() > _NOTHING:
                    target, _ = process.exits[state][stay.on_time]
                    self._agenda.add(now + stay.deadline, Due(state, target, lasting))
        self._history.add(now, 0.0, at_nodes, masses)
        foreseen = now + process.edges[:_MOST_EDGES_FORESEEN]
        self._stops = np.union1d(self._stops, foreseen[foreseen < self._stops[-1]])
        return failures

    def _next_edge(self, now: float, width: float) -> float:
        """About `width` on, but leaving no sliver before a time at which a cell must end."""
        following = self._stops.searchsorted(now * (1 + SAME_TIME), "right")
        stop = min(float(self._stops[following]), self._agenda.next_time)
        if stop >= self._stops[-1] * (1 - SAME_TIME):
            stop = float(self._stops[-1])
        return stop if stop - now <= 1.1 * width else now + min(width, (stop - now) / 2)

    def _kinks(self, ages: Array, lengths: Array) -> Array:
        """The times at which a law has a kink in age, and then the end."""
        kinks = self._process.landscape.kinks - ages[:, None]
        margin = 1e-9 * self._process.oldest
        stops = np.sort(np.append(kinks[(kinks > margin) & (kinks < lengths[:, None])], lengths.max()))
        return stops[np.diff(stops, append=np.inf) > margin]

    def _cell(self, ages: Array, begin: float, width: float) -> tuple[Cell, dict[Stay, Weighed]]:
        at_nodes = ages[:, None] + begin + width * NODES
        weighed = self._stays.weigh(at_nodes)
        return solve_cell(self._process, self._stays, self._history, begin, width, at_nodes, weighed), weighed

    def _watched(self, cell: Cell) -> Array:
        """By problem: the moments of each state's entries, of the failures, and of being down and up."""
        return np.concatenate([cell.entries[0], cell.failures[0, :, None], self._groups @ cell.staying[0]], 1)

    def _errors(self, watched: Array, weighed: dict[Stay, Weighed], width: float) -> Array:
        """What is wrong in a flow counts only as far as the stay that follows passes it on."""
        errors = unresolved(watched * NORMS)
        errors[:, _FAILURES] /= _SMOOTHING
        # The larger chance is taken as the rest, so its own error does not count.
        chances = watched[:, _CHANCES, 0]
        errors[:, _CHANCES] *= chances <= chances[:, ::-1]
        for stay, (members, _) in self._process.stays.items():
            errors[:, members] *= min(width * weighed[stay].sharpness / _SMOOTHING, 1)
            if stay.ages:
                of_ageing = self._stays.roughness(weighed[stay], width)[:, None] * watched[:, members, 0]
                errors[:, members] = np.maximum(errors[:, members], np.abs(of_ageing))
        return errors

    def _allowed(self, watched: Array, usual: Array, share_of_time: float) -> Array:
        amount, floor = np.abs(watched[..., 0]), usual * share_of_time
        # A flow may be endless at a start or step at an edge, where only its mass can be made right.
        floor[:, _FLOWS] += 0.1 * np.minimum(usual[:, _FLOWS], 1)
        allowed: Array = self._precision.tolerance * (amount + self._precision.floor * floor)
        allowed[:, _ENTRIES] *= _SLACK_FOR_ENTRIES
        allowed[:, _FLOWS] += _NOTHING
        allowed[:, _CHANCES] += _NOTHING * amount[:, _CHANCES].sum(axis=1, keepdims=True) + 1e-300
        return allowed

    def _narrowest(self, now: float, length: float, cells: int) -> float:
        if cells >= MOST_CELLS:
            return length / _LAST_CELLS
        return _NARROWEST * now if now else self._stays.instant

    @property
    def _merged_share(self) -> float:
        return float(self._precision.tolerance ** (1 / TERMS))

    def _may_merge(self, lag: float, ages: Array) -> bool:
        """`ages` are not numbers if a maintenance lies between the sources."""
        ageing = [stay for stay in self._process.stays if stay.ages and self._stays.reach[stay] > lag]
        if np.isnan(ages).any():
            return all(self._process.is_restored[self._process.stays[stay][0]].all() for stay in ageing)
        if not ageing:
            return True
        landscape = self._process.landscape
        width = float(ages[0, -1] - ages[0, 0]) / (NODES[-1] - NODES[0])
        middles = ages.mean(axis=1)
        if (np.abs(landscape.kinks - middles[:, None]) < width / 2 * (1 - 1e-6)).any():
            return False
        if width * (1 - 1e-6) > landscape.widest_cell(middles - width / 2):
            return False
        weighed = self._stays.weigh(ages)
        roughest = max(self._stays.roughness(weighed[stay], lag).max() for stay in ageing)
        return bool(roughest < self._precision.tolerance / 10)


def _shrinkage(excess: float, is_first: bool) -> float:
    """Of a cell whose error is `excess` times what is allowed. At a start a flow may be endless."""
    if is_first:
        return max(min(0.25, 1 / excess), 1e-3)
    return float(max(0.8 * excess ** (-1 / 6), 0.1))


def _growth(excess: float) -> float:
    """From a cell that was good enough to the next."""
    growth = 0.85 * max(excess, 1e-30) ** (-1 / TERMS)
    return float(max(min(growth, _FASTEST_GROWTH), 0.8))


def _by_cell(moments: list[Array]) -> Array:
    """With nothing for the problems that have ended."""
    stacked = np.zeros((*moments[0].shape[:-1], len(moments), moments[0].shape[-1]))
    for cell, of_cell in enumerate(moments):
        stacked[:, : of_cell.shape[1], ..., cell, :] = of_cell
    return stacked
