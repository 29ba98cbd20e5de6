"""Making a whole chain of tasks earlier or later, by moving amounts across one instant."""

from ramopt.numerics.loops import step
from ramopt_plugins.degradation.search.edits import below, book, chance, put
from ramopt_plugins.degradation.search.records import IDLE, Board

_TRIES = 10


@step
def carry_across(board: Board, task: int) -> None:
    """The move has changed some stocks at the `cut`. Let other tasks follow, each at most once."""
    followed = 1 << (task & 31)
    for _ in range(_TRIES):
        number = _changed_at_cut(board)
        if number == IDLE or chance(board) < 0.05:
            return
        work = board.movers[number, below(board, board.materials[number].movers)]
        mark = 1 << (board.works[work].task & 31)
        if not followed & mark:
            if _carry(board, work, -board.materials[number].at_cut / board.shares[work, number]):
                followed |= mark
            book(board)


@step
def _changed_at_cut(board: Board) -> int:
    count = len(board.materials)
    number = below(board, count)
    for _ in range(count):
        number = number + 1 if number + 1 < count else 0
        material = board.materials[number]
        if abs(material.at_cut) > material.crumb and material.is_between:
            return number
    return IDLE


@step
def _carry(board: Board, work: int, amount: float) -> bool:
    """Do so much more of a work's task before the cut, and less after it. Says whether all of it fitted."""
    line, task = board.works[work].line, board.works[work].task
    later_line = board.works[board.peers[work, below(board, board.works[work].peers)]].line
    earlier, later = _partner(board, line, task, -1, amount), _partner(board, later_line, task, 1, -amount)
    if earlier == IDLE or later == IDLE:
        return False
    before, after, least = board.slots[line, earlier], board.slots[later_line, later], board.works[work].least
    fitting = max(min(amount, before.most - before.batch), least - before.batch)
    fitting = max(min(fitting, after.batch - board.works[after.work].least), after.batch - after.most)
    put(board, line, earlier, before.work, before.batch + fitting)
    put(board, later_line, later, after.work, after.batch - fitting)
    return bool(fitting == amount)


@step
def _partner(board: Board, line: int, task: int, direction: int, change: float) -> int:
    """The start of a batch of the task on one side of the cut, and near it, that can change that way."""
    run = board.run[0]
    first = run.cut if direction > 0 else run.cut - 1
    end = min(first + run.period, run.steps) if direction > 0 else max(first - run.period, -1)
    for start in range(first, end, direction):
        slot = board.slots[line, start]
        if slot.work != IDLE and board.works[slot.work].task == task:
            work = board.works[slot.work]
            has_room = slot.batch < slot.most if change > 0 else slot.batch > work.least
            if has_room and (direction > 0 or start + work.length <= run.cut) and chance(board) < 0.75:
                return start
    return IDLE
