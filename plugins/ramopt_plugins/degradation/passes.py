"""The passes of the annealing, and the effort that each gets."""

import attrs

_MOVES_PER_JOB, _ROUGH_MOVES_PER_JOB = 75_000, 6000
_JOBS_FOR_FULL_EFFORT = 40
_MOST_MOVES = 13_000_000
_JOBS_PER_PASS = 8


@attrs.frozen
class Pass:
    """Temperatures and weights are in costs of a batch.

    `firmness` is the least weight, at first, of a batch too few or too many in a store for one step, and
    `loss` that of a batch of lost demand. Soft rules find cheaper patterns, but may leave them hard to mend.
    """

    is_fresh: bool  # it starts from the plan, and not from the best schedule so far
    effort: float
    hot: float
    cold: float
    firmness: float
    loss: float
    only_mends: bool = False  # it is needed only while there is shortfall or overflow
    patience: int = 1  # it is given up after so many tries in a row that gain nothing


_PASSES = (
    Pass(is_fresh=True, effort=1.0, hot=0.4, cold=0.015, firmness=0.1, loss=10),
    Pass(is_fresh=True, effort=1.0, hot=0.3, cold=0.02, firmness=0.03, loss=10),
    Pass(is_fresh=False, effort=0.6, hot=0.1, cold=0.01, firmness=0.3, loss=100),
    Pass(is_fresh=False, effort=0.6, hot=0.12, cold=0.015, firmness=0.05, loss=100),
    Pass(is_fresh=False, effort=0.6, hot=0.06, cold=0.01, firmness=0.3, loss=100),
)
# Where demand is small beside the smallest batches, heat adds batches whose stock never goes away again.
_COOL = Pass(is_fresh=True, effort=0.12, hot=0.06, cold=0.01, firmness=0.2, loss=30)
_MENDING = Pass(
    is_fresh=False, effort=0.15, hot=0.6, cold=0.02, firmness=0.3, loss=100, only_mends=True, patience=3
)


def passes_for(jobs: int, is_rough: bool) -> list[tuple[Pass, int]]:
    """Each pass with its number of moves, for a schedule of about so many jobs."""
    jobs = max(jobs, _JOBS_PER_PASS)
    moves_per_job = _ROUGH_MOVES_PER_JOB if is_rough else _MOVES_PER_JOB
    moves = min(moves_per_job * jobs * min(jobs / _JOBS_FOR_FULL_EFFORT, 1), _MOST_MOVES)
    passes = _PASSES[: 1 if is_rough else jobs // _JOBS_PER_PASS]
    total = sum(each.effort for each in passes)
    shared = [(each, int(moves * each.effort / total)) for each in passes]
    extras = [_COOL] * 4 + [_MENDING] * 10 if len(passes) > 1 else []
    return shared + [(each, int(moves * each.effort)) for each in extras]
