"""The compiled loop: propose a move, price it, and keep it or take it back."""

import math
from collections.abc import Callable
from pathlib import Path

from ramopt.numerics.loops import by_reference, entry, sources_digest
from ramopt_plugins.degradation.search.balancing import balance
from ramopt_plugins.degradation.search.carrying import carry_across
from ramopt_plugins.degradation.search.edits import below, chance, place, take_back
from ramopt_plugins.degradation.search.moves import propose
from ramopt_plugins.degradation.search.records import Board
from ramopt_plugins.degradation.search.scoring import (
    batch_costs,
    most_wear_saving,
    settle,
    stock_penalties,
    wear_costs,
)


def _compile(digest: int) -> Callable[[Board, int, float], int]:  # noqa: C901  (each level slows the compiling)
    @entry
    def try_moves(arrays: Board, moves: int, temperature: float) -> int:
        board = by_reference(arrays)
        run = board.run[0]
        for line in range(run.units):  # the scenarios may have changed
            board.lines[line].is_changed = 1
        wear_costs(board)
        settle(board, True)
        for _ in range(moves):
            line = below(board, len(board.lines) if chance(board) < 0.25 else run.units)
            near, task = below(board, run.steps), 0
            # Some changes pay only in pairs, such as a faster mode here for a slower one there.
            for is_second in range(2 if chance(board) < 0.15 else 1):
                if is_second:
                    near = min(max(near + below(board, run.period) - run.period // 2, 0), run.steps - 1)
                    line = line if chance(board) < 0.6 else below(board, run.units)
                task = propose(board, line, near)
                for number in range(run.wishes):
                    job = board.wishes[number]
                    place(board, job.step, job.work, job.batch)
                run.wishes = 0
            is_kept = False
            if run.edits and not run.is_spoilt:
                period_end = (near + run.period // 2) // run.period * run.period
                run.cut = period_end if chance(board) < 0.8 else near
                balance(board, task)
                if task >= 0 and chance(board) < 0.6:
                    carry_across(board, task)
                allowance = -temperature * math.log(1 - chance(board))
                cost, saving = batch_costs(board), most_wear_saving(board)
                cost += stock_penalties(board, allowance + saving + run.most_relief - cost)
                if not run.is_spoilt and cost - saving <= allowance:
                    is_kept = cost + wear_costs(board) <= allowance
            if not is_kept:
                take_back(board)
            settle(board, is_kept)
        return digest

    return try_moves


try_moves = _compile(sources_digest(Path(__file__).parent.glob("*.py")))
