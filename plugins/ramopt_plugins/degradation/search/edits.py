"""Changing the schedule so that the change can be priced and taken back."""

import numpy as np

from ramopt.numerics.loops import step
from ramopt_plugins.degradation.search.records import IDLE, MOST_EDITS, Board


@step
def chance(board: Board) -> float:
    """A number from 0 to 1, by Knuth's linear congruence. Its own, so that nothing else disturbs it."""
    run = board.run[0]
    state = np.uint64(run.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    run.random = np.int64(state)
    return float(np.int64(state >> np.uint64(11))) / 2.0**53


@step
def below(board: Board, count: int) -> int:
    return int(chance(board) * count)


@step
def cell_of(board: Board, instant: int, is_taken: int) -> int:
    """The counted periods' end has two cells, because the schedule is judged without the starts there."""
    return instant + int(instant + is_taken > board.run[0].counted_steps)


@step
def put(board: Board, line: int, start: int, work: int, batch: float) -> None:
    """Fill or empty one slot."""
    run, slot = board.run[0], board.slots[line, start]
    if run.edits == MOST_EDITS:
        run.is_spoilt = 1
        return
    edit = board.edits[run.edits]
    run.edits += 1
    edit.line, edit.step = line, start
    edit.old_work, edit.old_batch = slot.work, slot.batch
    edit.new_work, edit.new_batch = work, batch
    slot.work, slot.batch, slot.move = work, batch, run.moves


@step
def wish(board: Board, start: int, work: int, batch: float) -> None:
    """Ask for a job to be placed."""
    run = board.run[0]
    if run.wishes < MOST_EDITS:
        job = board.wishes[run.wishes]
        job.step, job.work, job.batch = start, work, batch
        run.wishes += 1


@step
def book(board: Board) -> None:
    """Note what the latest edits do to the stock."""
    run = board.run[0]
    for number in range(run.booked, run.edits):
        edit = board.edits[number]
        is_resized = edit.old_work == edit.new_work
        for is_new in range(int(is_resized), 2):
            work = edit.new_work if is_new else edit.old_work
            batch = edit.new_batch - is_resized * edit.old_batch if is_new else -edit.old_batch
            for index in range(0 if work == IDLE else board.works[work].flows):
                flow = board.flows[work, index]
                cell = cell_of(board, edit.step + flow.delay, flow.is_taken)
                if cell < board.stock.shape[1]:
                    material = board.materials[flow.material]
                    board.changes[flow.material, cell] += flow.share * batch
                    material.net += flow.share * batch
                    material.first, material.last = min(material.first, cell), max(material.last, cell)
                    material.latest = cell
                    if edit.step + flow.delay + flow.is_taken <= run.cut:
                        material.at_cut += flow.share * batch
    run.booked = run.edits


@step
def place(board: Board, start: int, work: int, batch: float) -> None:
    """Start a job, and push the unit's earlier and later jobs out of its way."""
    run, line = board.run[0], board.works[work].line
    unit = board.lines[line]
    start = max(start, unit.free_from)
    first = board.lifted[0]
    first.was, first.step, first.work, first.batch = start, start, work, batch
    lifted, edge, at = 1, start, start - 1
    while at >= 0 and at > edge - unit.longest and lifted < MOST_EDITS:
        other = board.slots[line, at].work if at < run.steps else IDLE
        if other != IDLE:
            if at + board.works[other].length <= edge:
                break
            edge -= board.works[other].length
            lifted = _lift(board, lifted, line, at, edge)
        at -= 1
    if edge < unit.free_from:
        run.is_spoilt = 1
        return
    edge, at = start + board.works[work].length, start
    while at < edge and at < run.steps and lifted < MOST_EDITS:
        other = board.slots[line, at].work
        if other != IDLE:
            lifted = _lift(board, lifted, line, at, edge)
            edge += board.works[other].length
        at += 1
    for number in range(lifted):
        job = board.lifted[number]
        if job.step < run.steps:
            put(board, line, job.step, job.work, job.batch)
        if (job.step < run.counted_steps) != (job.was < run.counted_steps) or job.step >= run.steps:
            unit.is_changed = 1


@step
def _lift(board: Board, lifted: int, line: int, start: int, new_start: int) -> int:
    job, slot = board.lifted[lifted], board.slots[line, start]
    job.was, job.step, job.work, job.batch = start, new_start, slot.work, slot.batch
    put(board, line, start, IDLE, 0.0)
    return lifted + 1


@step
def take_back(board: Board) -> None:
    for number in range(board.run[0].edits - 1, -1, -1):
        edit = board.edits[number]
        slot = board.slots[edit.line, edit.step]
        slot.work, slot.batch = edit.old_work, edit.old_batch
