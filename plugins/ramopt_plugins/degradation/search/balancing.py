"""Resizing other batches to make up for a move, along the chain of tasks."""

from ramopt.numerics.loops import step
from ramopt_plugins.degradation.search.edits import below, book, chance, put
from ramopt_plugins.degradation.search.records import IDLE, Board

_TRIES = 10
_ANY_TASK = -4


@step
def balance(board: Board, task: int) -> None:
    """Book the move. Alone, a batch more or less would leave a store too full or too empty for ever after."""
    way = chance(board)
    tries = 0 if way < 0.08 else _TRIES
    if way < 0.3 or task < 0:
        task = _ANY_TASK
    while True:
        book(board)
        number = _out_of_balance(board) if tries else IDLE
        if number == IDLE:
            return
        tries -= 1
        if not _make_up(board, number, task) and chance(board) < 0.6:
            if task == _ANY_TASK:
                board.materials[number].is_left = 1
            task = _ANY_TASK


@step
def _out_of_balance(board: Board) -> int:
    count = len(board.materials)
    number = below(board, count)
    for _ in range(count):
        number = number + 1 if number + 1 < count else 0
        material = board.materials[number]
        if abs(material.net) > material.crumb and not material.is_left:
            return number
    return IDLE


@step
def _make_up(board: Board, number: int, task: int) -> bool:
    """Resize one batch near the material's latest change. Says whether there was one."""
    run, material = board.run[0], board.materials[number]
    line = board.handlers[number, below(board, material.lines)]
    direction = 1 if chance(board) < 0.5 else -1
    start = min(material.latest, run.steps - 1)
    for _ in range(run.period // 2 + board.lines[line].longest):
        slot = board.slots[line, start]
        if slot.work != IDLE and slot.move != run.moves:
            work, share = board.works[slot.work], board.shares[slot.work, number]
            if share != 0 and (task == _ANY_TASK or work.task == task):
                batch = max(min(slot.batch - material.net / share, slot.most), work.least)
                if batch != slot.batch and chance(board) < 0.8:
                    put(board, line, start, slot.work, batch)
                    return True
        start += direction
        if start < 0 or start == run.steps:
            break
    return False
