"""What a move costs. A broken rule is not forbidden, but has a weight."""

import numpy as np

from ramopt.numerics.loops import step
from ramopt_plugins.degradation.search.records import IDLE, Board

_CELLS_AT_ONCE = 48


@step
def batch_costs(board: Board) -> float:
    """Storage and lost demand, which are linear in the batches."""
    cost = 0.0
    for number in range(board.run[0].edits):
        edit = board.edits[number]
        if edit.old_work != IDLE:
            cost -= edit.old_batch * board.values[edit.old_work, edit.step]
        if edit.new_work != IDLE:
            cost += edit.new_batch * board.values[edit.new_work, edit.step]
    return cost


@step
def _end(board: Board, number: int) -> int:
    """The cell from which a material's stock is as before."""
    material = board.materials[number]
    return int(board.stock.shape[1] if abs(material.net) > material.crumb else material.last)


@step
def stock_penalties(board: Board, enough: float) -> float:
    """What the move adds to them. The sum stops once it is past `enough`."""
    cost = 0.0
    for number in range(len(board.materials)):
        material, change = board.materials[number], 0.0
        for cell in range(np.uint64(material.first), np.uint64(material.last)):
            change += board.changes[np.uint64(number), cell]
            cost += _penalty(board, np.uint64(number), cell, change, material.capacity)
    for number in range(len(board.materials)):
        material = board.materials[number]
        for first in range(material.last, _end(board, number), _CELLS_AT_ONCE):
            if cost > enough:
                return cost
            last = min(first + _CELLS_AT_ONCE, board.stock.shape[1])
            net, capacity = material.net, material.capacity
            for cell in range(np.uint64(first), np.uint64(last)):
                cost += _penalty(board, np.uint64(number), cell, net, capacity)
    return cost


@step
def _penalty(board: Board, material: np.uint64, cell: int, change: float, capacity: float) -> float:
    """Unsigned indices and no branches, as this is the innermost step."""
    old = board.stock[material, cell]
    lack = _positive(-old - change) - _positive(-old)
    overflow = _positive(old + change - capacity) - _positive(old - capacity)
    return float(
        board.lack_weights[material, cell] * lack + board.overflow_weights[material, cell] * overflow
    )


@step
def _positive(amount: float) -> float:
    return amount if amount > 0 else 0.0


@step
def most_wear_saving(board: Board) -> float:
    """A quick guess from above, which spares most moves the walk along their units."""
    saving = 0.0
    for line in range(board.run[0].units):
        unit = board.lines[line]
        if unit.is_changed:
            saving += unit.excess_weight * unit.excess + unit.largest_saving
    for number in range(board.run[0].edits):
        edit = board.edits[number]
        unit = board.lines[edit.line]
        if unit.is_changed and edit.old_work == unit.first_work + unit.works - 1:
            saving += abs(unit.maintenance_price)
    return saving


@step
def wear_costs(board: Board) -> float:
    cost = 0.0
    for line in range(board.run[0].units):
        unit = board.lines[line]
        if unit.is_changed:
            _walk(board, line)
            cost += unit.new_cost - unit.cost + unit.excess_weight * (unit.new_excess - unit.excess)
    return cost


@step
def _walk(board: Board, line: int) -> None:
    """A unit's cost of maintenance, and its wear beyond the limit, in the worst of the scenarios."""
    run, unit = board.run[0], board.lines[line]
    maintenance = unit.first_work + unit.works - 1
    unit.new_cost, unit.new_excess = -1e300, 0.0
    for scenario in range(len(board.wear)):
        wear, spent, counted, excess = board.first_wear[scenario, line], 0.0, 0.0, 0.0
        start, renewal = 0, unit.maintenance_price
        for part in range(2):
            end = run.steps if part else run.counted_steps
            while start < end:
                work = board.slots[np.uint64(line), np.uint64(start)].work
                if work == IDLE:
                    start += 1
                    continue
                start += board.works[np.uint64(work)].length
                if work == maintenance:
                    excess += max(wear - unit.limit, 0.0)
                    used = unit.wear_price * (wear - unit.reset)
                    wear, spent = unit.reset, spent + renewal + run.smoothing * min(used - renewal, 0.0)
                else:
                    wear += board.wear[np.uint64(scenario), np.uint64(work)]
            if part == 0:
                counted = spent + unit.wear_price * wear
        whole = spent + unit.wear_price * wear
        unit.new_cost = max(unit.new_cost, counted + run.later_costs * (whole - counted))
        unit.new_excess = max(unit.new_excess, excess + max(wear - unit.limit, 0.0))


@step
def settle(board: Board, is_kept: bool) -> None:
    """End a move, and with `is_kept` book its effects."""
    run = board.run[0]
    for number in range(len(board.materials)):
        material, change = board.materials[number], 0.0
        if is_kept:
            for cell in range(np.uint64(material.first), np.uint64(material.last)):
                change += board.changes[number, cell]
                board.stock[number, cell] += change
            change = material.net
            for cell in range(np.uint64(material.last), np.uint64(_end(board, number))):
                board.stock[number, cell] += change
        for cell in range(np.uint64(material.first), np.uint64(material.last + 1)):
            board.changes[number, cell] = 0.0
        material.first, material.last, material.net, material.is_left = board.stock.shape[1], 0, 0.0, 0
        material.at_cut = 0.0
    for line in range(run.units):
        unit = board.lines[line]
        if is_kept and unit.is_changed:
            unit.cost, unit.excess = unit.new_cost, unit.new_excess
        unit.is_changed = 0
    run.edits, run.booked, run.is_spoilt = 0, 0, 0
    run.moves += 1
