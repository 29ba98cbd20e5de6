"""Mean lives in 100 digits, by plain linear algebra. It shares no code with ramopt."""

import math

import mpmath

mp = mpmath.mp.clone()
mp.dps = 100
MINUTE, YEAR = 1 / 60, 8760


def between(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def mean_life(start, moves, is_up):
    """`moves(state)` yields each next state with its rate. Every up state must lead down in the end."""
    if not is_up(start):
        return 0.0
    states, entries = [start], []
    for row, state in enumerate(states):
        for following, rate in moves(state):
            entries.append((row, row, rate))
            if is_up(following):
                if following not in states:
                    states.append(following)
                entries.append((row, states.index(following), -rate))
    if sum(row == column for row, column, _ in entries) * 2 == len(entries):
        return math.inf  # no move leads down
    matrix = mp.zeros(len(states))
    for row, column, rate in entries:
        matrix[row, column] += rate
    return float(mp.lu_solve(matrix, mp.ones(len(states), 1))[0])


def side_by_side(generators):
    """The moves of independent chains, whose states are numbers."""

    def moves(state):
        for place, generator in enumerate(generators):
            for target, rate in enumerate(generator[state[place]].tolist()):
                if rate > 0:
                    yield (*state[:place], target, *state[place + 1 :]), rate

    return moves
