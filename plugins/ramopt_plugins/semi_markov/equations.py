"""The integral equations for the entries into each state, solved for one more cell of time.

It is Galerkin's method: every flow keeps its moments, so no probability is lost however wide the cell.
Several problems, which differ in their ages, are solved side by side. Each is solved twice, the second
time with one term fewer, and the difference shows the error.
"""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from ramopt_plugins.semi_markov.history import History
from ramopt_plugins.semi_markov.overlap import overlap, overlap_at
from ramopt_plugins.semi_markov.polynomials import MASSES, TERMS, Array
from ramopt_plugins.semi_markov.process import Process, Stay
from ramopt_plugins.semi_markov.stays import Stays, Weighed

_MOST_DENSE_STATES = 12
_KEPT_TERMS = np.array([[1.0] * TERMS, [1.0] * (TERMS - 1) + [0.0]])[:, None, None, :]


@attrs.frozen(eq=False)
class Cell:
    """Moments by order, problem, state and term; `failures` has no states. `masses` has nodes for terms."""

    entries: Array
    staying: Array
    failures: Array
    masses: Array


def solve_cell(
    process: Process,
    stays: Stays,
    history: History,
    begin: float,
    width: float,
    ages: Array,
    weighed: Mapping[Stay, Weighed],
) -> Cell:
    """`ages` are those at the cell's nodes, by problem."""
    problems, states = len(ages), len(process.is_up)
    reached = overlap(begin - history.ends, history.widths, width, stays.mesh)
    all_ages = np.concatenate([history.ages, ages[None]])
    # By outcome: what earlier entries cause, and the matrix that gives what this cell's own do.
    earlier = np.empty((2, problems, len(process.outcome_states), TERMS))
    within = np.empty((problems, len(process.outcome_states), TERMS, TERMS))
    to_masses = np.empty((problems, states, TERMS, TERMS))
    for stay, (members, outcomes) in process.stays.items():
        response = stays.response(stay, reached, all_ages)
        if stay.deadline <= stays.reach[stay]:
            alive = slice(len(all_ages) - response.shape[2], None)
            arrivals = overlap_at(begin - history.ends[alive], history.widths[alive], width, stay.deadline)
            chances = stays.on_time(stay, all_ages[alive]).swapaxes(0, 1)[: response.shape[1]]
            response[stay.on_time] += chances[..., None] * arrivals
        masses = history.masses[:, :, members, len(all_ages) - response.shape[2] :]
        from_history = response[:, :, :-1].reshape(*response.shape[:2], -1, TERMS)
        caused = masses.reshape(2, 1, problems, len(members), -1) @ from_history
        earlier[:, :, outcomes] = caused.transpose(0, 2, 3, 1, 4)
        # Dividing by the total keeps a sum's small error from growing over millions of short stays.
        scaled = MASSES / weighed[stay].total[:, None, :]
        to_masses[:, members] = scaled[:, None]
        within[:, outcomes] = (scaled @ response[:, :, -1]).swapaxes(0, 1)[:, None]
    exits, left = process.exit_outcomes, process.outcome_states
    arriving = process.arrivals @ earlier[:, :, exits] * _KEPT_TERMS
    entries = _balance(process, within[:, exits], arriving)
    caused = (earlier + (entries[:, :, left, None] @ within)[..., 0, :]) * _KEPT_TERMS
    return Cell(
        entries=entries,
        staying=caused[:, :, process.staying_outcomes],
        failures=caused[:, :, process.failure_outcomes].sum(axis=2),
        masses=(entries[..., None, :] @ to_masses)[..., 0, :],
    )


def _balance(process: Process, coupling: Array, arriving: Array) -> Array:
    """The entries that equal what is `arriving` plus what they cause themselves through each exit."""
    _, problems, states, _ = arriving.shape
    size, terms = states * TERMS, np.arange(TERMS)
    rows = process.targets[:, None, None] * TERMS + terms
    columns = process.outcome_states[process.exit_outcomes, None, None] * TERMS + terms[:, None]
    values = coupling * _KEPT_TERMS[..., None, :]
    systems = np.arange(2 * problems).reshape(2, problems, 1, 1, 1)
    rows, columns, values = np.broadcast_arrays(systems * size + rows, columns, values)
    if states > _MOST_DENSE_STATES:
        return _solve_sparse(rows, systems * size + columns, values, arriving)
    caused = np.bincount((rows * size + columns).ravel(), values.ravel(), 2 * problems * size**2)
    matrix, wanted = np.eye(size) - caused.reshape(-1, size, size), arriving.reshape(-1, size, 1)
    entries = np.linalg.solve(matrix, wanted)
    # One round of refinement gives a rare state's entries their own digits.
    entries += np.linalg.solve(matrix, wanted - matrix @ entries)
    return entries.reshape(arriving.shape)


def _solve_sparse(rows: Any, columns: Any, values: Array, arriving: Array) -> Array:
    from scipy import sparse
    from scipy.sparse.linalg import splu

    size, wanted = arriving.size, arriving.ravel()
    caused = sparse.csc_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
    matrix = sparse.eye_array(size, format="csc") - caused
    solve = splu(matrix).solve
    entries: Array = solve(wanted)
    entries += solve(wanted - matrix @ entries)
    return entries.reshape(arriving.shape)
