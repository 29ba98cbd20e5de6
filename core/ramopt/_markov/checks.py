"""Reading the parts of a state space. What comes back is a copy, which cannot be written to."""

from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ramopt._errors import Finding, InputError

Array = NDArray[np.float64]

_ROUNDING = 1e-9  # as a share of what is added up
TOLERANCE = 1e-6  # as a share of a result


def fail(at: str, message: str) -> NoReturn:
    raise InputError(Finding(at, message))


def read_generator(generator: Any) -> tuple[Any, Any]:
    """The generator, and its rates without the diagonal."""
    from scipy import sparse

    try:
        matrix = sparse.csr_array(generator if sparse.issparse(generator) else np.asarray(generator, float))
    except (TypeError, ValueError):
        fail("generator", f"a {type(generator).__name__} is no matrix of numbers. Give a SciPy sparse array.")
    size = matrix.shape[0]
    if matrix.shape != (size, size) or not size:
        fail("generator", f"its shape is {matrix.shape}. Give a row and a column for each state.")
    if matrix.dtype.kind == "c":
        fail("generator", "it holds complex numbers. Give real rates.")
    moves = matrix.astype(float)
    moves.sum_duplicates()
    diagonal = moves.diagonal()
    sources = np.repeat(np.arange(size, dtype=moves.indices.dtype), np.diff(moves.indptr))
    moves.data[sources == moves.indices] = 0
    check_rates("generator", sources, moves.indices, moves.data)
    moves.eliminate_zeros()
    exit_rates = moves @ np.ones(size)
    for row in np.flatnonzero(~(np.abs(diagonal + exit_rates) <= _ROUNDING * exit_rates))[:1]:
        fail(
            "generator",
            f"row {row} adds up to {diagonal[row] + exit_rates[row]:.6g}, not 0. Put minus the sum of its "
            "rates on the diagonal, or use StateSpace.from_transitions.",
        )
    matrix = (moves - sparse.diags_array(exit_rates)).tocsr()
    matrix.data.setflags(write=False)
    return matrix, moves


def check_rates(at: str, sources: NDArray[Any], targets: NDArray[Any], rates: Array) -> None:
    for place in np.flatnonzero(~(np.isfinite(rates) & (rates >= 0)))[:1]:
        move = f"from state {sources[place]} to state {targets[place]}"
        fail(at, f"the rate {move} is {rates[place]:.6g}. Give a finite number of at least 0.")


def read_state_numbers(at: str, given: Any, size: int) -> NDArray[np.int32]:
    numbers = np.asarray(given)
    if numbers.ndim != 1 or (numbers.size and numbers.dtype.kind not in "iu"):
        fail(at, "give a list of whole numbers, each the place of a state in `states`.")
    for number in numbers[(numbers < 0) | (numbers >= size)][:1]:
        fail(at, f"there is no state {number}. The states are numbered from 0 to {size - 1}.")
    return numbers.astype(np.int32)


def check_states(states: Any, size: int) -> None:
    if not isinstance(states, Sequence) or (len(states) and not isinstance(states[0], Mapping)):
        fail("states", 'give a dict for each state, as in [{"state": "up"}, {"state": "down"}].')
    if len(states) != size:
        fail("states", f"there are {len(states):,}, but the generator has {size:,} rows. Give one for each.")


def read_initial(initial: Any, size: int) -> Array:
    if isinstance(initial, int | np.integer) and not isinstance(initial, bool):
        initial = np.arange(size) == read_state_numbers("initial", [initial], size)
    chances = read_values("initial", initial, size)
    if chances.min() < 0:
        fail("initial", f"state {chances.argmin()} has the probability {chances.min():.6g}, below 0.")
    if abs(chances.sum() - 1) > _ROUNDING:
        fail("initial", f"the probabilities add up to {chances.sum():.12g}. Make them add up to 1.")
    return chances


def read_rewards(rewards: Any, size: int) -> dict[str, Array]:
    if not isinstance(rewards, Mapping) or not all(isinstance(name, str) and name for name in rewards):
        fail("rewards", 'give a dict of arrays by name, as in {"up": [1, 0]}.')
    arrays = {name: read_values(f"rewards.{name}", values, size) for name, values in rewards.items()}
    if "up" in arrays:
        read_mask("rewards.up", arrays["up"], size)
    return arrays


def read_mask(at: str, given: Any, size: int) -> NDArray[np.bool_]:
    values = read_values(at, given, size)
    for state in np.flatnonzero((values != 0) & (values != 1))[:1]:
        fail(at, f"state {state} has {values[state]:.6g}. Give true or false for each state.")
    return values > 0


def read_numbers(at: str, given: Any) -> Array:
    try:
        values = np.array(given)
    except ValueError:
        fail(at, "its rows differ in length. Give one list of numbers.")
    if values.dtype.kind not in "biuf":
        fail(at, "give only plain numbers. Times and rates are in the study's time unit.")
    return values.astype(float, copy=False)


def read_values(at: str, given: Any, size: int) -> Array:
    values = read_numbers(at, given)
    if values.shape != (size,):
        fail(at, f"its shape is {values.shape}. Give one value for each of the {size:,} states.")
    for state in np.flatnonzero(~np.isfinite(values))[:1]:
        fail(at, f"state {state} has {values[state]}. Give a finite number.")
    values.setflags(write=False)
    return values


def read_times(at: str, given: Any) -> Array:
    times = read_numbers(at, given)
    for time in times[~(np.isfinite(times) & (times >= 0))][:1]:
        fail(at, f"{time:.6g} is no time. Give a finite number of at least 0.")
    return times


def require_digits(error: float) -> None:
    if error > TOLERANCE:
        fail("", too_stiff(error))


def too_stiff(error: float) -> str:
    return (
        f"The chain is so large and stiff that rounding may put a result over time off by {error:.0e} of its "
        "size. Merge the states that are left fastest, or shorten the horizon."
    )
