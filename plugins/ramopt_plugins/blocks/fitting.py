"""Polynomial pieces that follow a part's timeline, to the same number of digits wherever it is small."""

import attrs
import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

import ramopt
from ramopt_plugins.blocks.curve import ROUNDING, Curve
from ramopt_plugins.blocks.pieces import CUTS, RESOLUTION, Array, cut, join_times, series_at

_POINTS = 12
_NODES = chebyshev.chebpts1(_POINTS)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_TOLERANCE = 1e-8  # as a share of the smaller of the chances of being down and up
_NEGLIGIBLE = 1e-20
_NARROWEST = 4e-11  # as a share of the time; the nodes of a narrower piece might round onto a jump
_EARLIEST = 1e-15  # as a share of the horizon
_MOST_PIECES = 600_000
_MANY_JUMPS = 1000
_TIMES_AT_ONCE = 200_000


@attrs.frozen(eq=False)
class _Fitted:
    """One polynomial for each piece, with its estimated error and the range of the values seen on it."""

    coefficients: Array
    errors: Array
    lowest: Array
    highest: Array


def fit(timeline: ramopt.Timeline, horizon: float) -> Curve:
    """Each piece is cut until its last coefficients vanish and it passes through every probe on it."""
    jumps = join_times([timeline.jumps], horizon)
    edges = _with_knots(jumps, timeline)
    probes = _probes(jumps, edges)
    probed = _ask(timeline, probes)
    starts, ends, parent_errors = edges[:-1], edges[1:], None
    negligible = _NEGLIGIBLE * min(1e9 * float(probed.max(initial=0)) or 1, 1)
    done, count = [], len(starts)
    while len(starts):
        fitted = _fit_pieces(timeline, starts, ends, probes, probed)
        smaller = np.maximum(np.minimum(fitted.lowest, 1 - fitted.highest), 0)
        rounding = ROUNDING * fitted.highest
        allowed = _TOLERANCE * smaller + rounding + negligible + timeline.error
        narrowest = np.maximum(CUTS * _NARROWEST * ends, _EARLIEST * horizon)
        rough = (fitted.errors > allowed) & (ends - starts > narrowest)
        if parent_errors is not None:
            rough &= ~_is_noise(fitted, parent_errors)
        count += (CUTS - 1) * int(rough.sum())
        rough &= count <= _MOST_PIECES
        errors = fitted.errors + rounding + timeline.error
        done.append(np.vstack([starts, errors, fitted.coefficients])[:, ~rough])
        starts, ends = cut(starts[rough], ends[rough])
        parent_errors = fitted.errors[rough]
    table = np.hstack(done)
    table = table[:, table[0].argsort()]
    return Curve(edges=np.append(table[0], horizon), errors=table[1], coefficients=table[2:], jumps=jumps)


def _with_knots(jumps: Array, timeline: ramopt.Timeline) -> Array:
    if timeline.knots is None:
        return jumps
    knots = join_times([timeline.knots()], jumps[-1], _NARROWEST)[1:-1]
    after = jumps.searchsorted(knots)
    to_a_jump = np.minimum(jumps[after] - knots, knots - jumps[after - 1])
    return np.union1d(jumps, knots[to_a_jump > _NARROWEST * knots])


def _probes(jumps: Array, edges: Array) -> Array:
    """Times ever closer after each jump, which see a transient of any speed that the nodes would miss."""
    ratio = 2.0 if len(jumps) < _MANY_JUMPS else 8.0
    shares = ratio ** -np.arange(0.5, -np.log(_EARLIEST) / np.log(ratio))
    starts, offsets = jumps[:-1, None], np.diff(jumps)[:, None] * shares
    times = (starts + offsets)[offsets > 3 * RESOLUTION * starts]
    after = edges.searchsorted(times)
    to_an_edge = np.minimum(edges[after] - times, times - edges[after - 1])
    return np.sort(times[to_an_edge > 2 * RESOLUTION * times])


def _ask(timeline: ramopt.Timeline, times: Array) -> Array:
    batches = np.array_split(times.ravel(), times.size // _TIMES_AT_ONCE + 1)
    answers = [np.broadcast_to(timeline.unavailability(batch), batch.shape) for batch in batches]
    values = np.concatenate(answers)
    if not (np.abs(values - 0.5) <= 0.5 + 1e-6).all():
        raise ramopt.InputError("its unavailability over time is not a probability.")
    return values.astype(float).reshape(times.shape)


def _fit_pieces(
    timeline: ramopt.Timeline, starts: Array, ends: Array, probes: Array, probed: Array
) -> _Fitted:
    widths = ends - starts
    # Two more points see a step or a bend between the outermost node and the edge.
    margins = np.maximum(1e-7 * widths, 2 * RESOLUTION * ends)
    times = np.vstack([starts + widths * (_NODES[:, None] + 1) / 2, starts + margins, ends - margins])
    is_sliver = widths < _NARROWEST / 2 * ends
    times[:, is_sliver] = (starts + widths / 2)[is_sliver]
    values = _ask(timeline, times)
    places = 2 * (times - starts) / widths - 1
    coefficients = _FIT @ values[:_POINTS]
    # Late times round off the nodes by enough to blur a fast transient; so fit what is left over again.
    for _ in range(2):
        misses = values - series_at(coefficients, places)
        coefficients += _FIT @ misses[:_POINTS]
    misses = np.abs(values - series_at(coefficients, places)).max(axis=0)
    errors = np.maximum(np.abs(coefficients[-2:]).sum(axis=0), misses)
    lowest, highest = values.min(axis=0), values.max(axis=0)

    piece = starts.searchsorted(probes, "right") - 1
    is_held = (piece >= 0) & (probes < ends[piece])
    piece, probes, probed = piece[is_held], probes[is_held], probed[is_held]
    predicted = series_at(coefficients[:, piece], 2 * (probes - starts[piece]) / widths[piece] - 1)
    np.maximum.at(errors, piece, np.abs(predicted - probed))
    np.minimum.at(lowest, piece, probed)
    np.maximum.at(highest, piece, probed)
    return _Fitted(coefficients, errors, lowest, highest)


def _is_noise(fitted: _Fitted, parent_errors: Array) -> NDArray[np.bool_]:
    """A slight error that a cut left in most of the new pieces is the part's own rounding."""
    is_slight = fitted.errors < 1e-14 + 1e-7 * fitted.highest
    is_no_better = fitted.errors > np.repeat(parent_errors, CUTS) / 10
    is_everywhere = (is_slight & is_no_better).reshape(-1, CUTS).sum(axis=1) >= CUTS - 1
    is_noise: NDArray[np.bool_] = is_slight & np.repeat(is_everywhere, CUTS)
    return is_noise
