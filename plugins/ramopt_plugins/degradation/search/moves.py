"""Random changes to the jobs of a schedule."""

from ramopt.numerics.loops import step
from ramopt_plugins.degradation.search.edits import below, cell_of, chance, put, wish
from ramopt_plugins.degradation.search.records import IDLE, MAINTAINING, Board

NO_TASK = -3


@step
def propose(board: Board, line: int, near: int) -> int:
    """Change something on a line near a step. Returns the task whose amount may have changed."""
    run, kind = board.run[0], chance(board)
    if line >= run.units:
        end = (near // run.period + 1) * run.period - 1
        return _resize(board, line, end) if board.slots[line, end].work != IDLE else NO_TASK
    if kind < 0.07:
        return _insert(board, line, near)
    if kind < 0.09:
        _shift_all(board, near)
        return NO_TASK
    start = _next_job(board, line, near)
    if start == IDLE:
        return NO_TASK
    if kind < 0.38:
        return _resize(board, line, start)
    work, batch = board.slots[line, start].work, board.slots[line, start].batch
    put(board, line, start, IDLE, 0.0)
    if kind < 0.58:
        _shift(board, start, work, batch)
        return NO_TASK
    board.lines[line].is_changed = 1
    if kind < 0.68:
        _swap_with_next(board, start, work, batch)
    elif kind < 0.92:
        _move(board, start, work, batch, kind < 0.82)
    elif kind < 0.95:
        _insert(board, line, start)
    return int(board.works[work].task)


@step
def _next_job(board: Board, line: int, near: int) -> int:
    run = board.run[0]
    for start in range(near, min(near + run.period, run.steps)):
        if board.slots[line, start].work != IDLE:
            return start
    return IDLE


@step
def _fitted(board: Board, work: int, batch: float) -> float:
    kind = board.works[work]
    if kind.task == MAINTAINING:
        return 0.0
    return float(max(min(batch, board.slots[kind.line, 0].most), kind.least))


@step
def _insert(board: Board, line: int, start: int) -> int:
    unit = board.lines[line]
    work = unit.first_work + below(board, unit.works)
    batch = (1.6 * chance(board) - 0.3) * board.slots[line, 0].most
    unit.is_changed = 1
    wish(board, start, work, _fitted(board, work, batch))
    return int(board.works[work].task)


@step
def _shift(board: Board, start: int, work: int, batch: float) -> None:
    run, kind = board.run[0], board.works[work]
    distance = 1 + int(chance(board) ** 3 * kind.length)
    new_start = start + distance if chance(board) < 0.5 else start - distance
    if distance > 1 or (start < run.counted_steps) != (new_start < run.counted_steps):
        board.lines[kind.line].is_changed = 1
    wish(board, new_start, work, batch)


@step
def _shift_all(board: Board, near: int) -> None:
    """Shift a span of time on all units by one step, so that jobs which feed each other stay together."""
    run = board.run[0]
    span = min(1 + int(chance(board) ** 2 * run.period), run.steps - near)
    direction = 1 if chance(board) < 0.5 else -1
    for line in range(run.units):
        for number in range(span):
            start = near + number if direction < 0 else near + span - 1 - number
            work, batch = board.slots[line, start].work, board.slots[line, start].batch
            if work != IDLE and not run.is_spoilt:
                put(board, line, start, IDLE, 0.0)
                if (start < run.counted_steps) != (start + direction < run.counted_steps):
                    board.lines[line].is_changed = 1
                wish(board, start + direction, work, batch)


@step
def _swap_with_next(board: Board, start: int, work: int, batch: float) -> None:
    line = board.works[work].line
    later = _next_job(board, line, start)
    if later == IDLE:
        board.run[0].is_spoilt = 1
        return
    other, other_batch = board.slots[line, later].work, board.slots[line, later].batch
    put(board, line, later, IDLE, 0.0)
    wish(board, start, other, other_batch)
    wish(board, later + board.works[other].length - board.works[work].length, work, batch)


@step
def _move(board: Board, start: int, work: int, batch: float, keeps_time: bool) -> None:
    """Run the same task in any mode on any unit, and either at the same time or within a period of it."""
    new = board.peers[work, below(board, board.works[work].peers)]
    if not keeps_time:
        start += int((2 * chance(board) - 1) * chance(board) * 1.5 * board.run[0].period)
    elif chance(board) < 0.5:
        start += board.works[work].length - board.works[new].length
    board.lines[board.works[new].line].is_changed = 1
    wish(board, start, new, _fitted(board, new, batch))


@step
def _resize(board: Board, line: int, start: int) -> int:
    slot = board.slots[line, start]
    work, way = board.works[slot.work], chance(board)
    if work.flows == 0:
        return NO_TASK
    if way < 0.15:
        batch = slot.most if way < 0.1 else work.least
    elif way < 0.55:
        batch = slot.batch + (2 * chance(board) - 1) ** 3 * slot.most / 2
    else:
        batch = slot.batch + _to_empty_or_fill(board, slot.work, start)
    batch = max(min(batch, slot.most), work.least)
    if batch != slot.batch:
        put(board, line, start, slot.work, batch)
    return int(work.task)


@step
def _to_empty_or_fill(board: Board, work: int, start: int) -> float:
    """The change of a batch that leaves one of its stores just empty or just full at about that time."""
    run, flow = board.run[0], board.flows[work, below(board, board.works[work].flows)]
    instant, way = start + flow.delay, chance(board)
    if way < 0.3:
        instant = (instant + run.period - 1) // run.period * run.period
    elif way < 0.7:
        instant += int((1.3 * chance(board) - 0.3) * run.period / 2)
    cell = cell_of(board, max(min(instant, run.steps), 0), flow.is_taken)
    stock, capacity = board.stock[flow.material, cell], board.materials[flow.material].capacity
    return float((capacity - stock if stock > capacity / 2 else -stock) / flow.share)
