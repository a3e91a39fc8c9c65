"""How to find the invalid rows of a bounce table: failures of the user's solver, and rows above T_c."""

from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import percentile_filter

from bubblegw.base.checks import Floats

LONGEST_SPIKE = 3  # rows
LEAST_SPIKE = 0.01  # in the logarithm; anything smaller is left to the fit, as noise
ABOVE_MISFIT, ABOVE_NOISE = 20, 15  # a spike exceeds its neighbours' misfit and the usual bend by these factors
_NEAR, _FITTED = 8, 6  # the cubic is fitted to 6 of 8 neighbours, since two may be spikes themselves


def spikes(x: Floats, y: Floats) -> NDArray[np.bool_]:
    """Return which rows lie far off a smooth curve that their neighbours on both sides agree on. `x` must rise.

    A minimum, a kink or a step is no spike: no smooth curve passes through all the rows around it.
    """
    is_spike = np.zeros(len(x), dtype=bool)
    for _ in range(3):  # where spikes crowd, some show only when others are gone
        rest = np.flatnonzero(~is_spike)
        if len(rest) < _NEAR + LONGEST_SPIKE or not (new := _spikes(x[rest], y[rest])).any():
            break
        is_spike[rest[new]] = True
    return is_spike


def _spikes(x: Floats, y: Floats) -> NDArray[np.bool_]:
    bend = np.abs(np.diff(np.diff(y) / np.diff(x)) * np.diff(x)[1:] * np.diff(x)[:-1] / (x[2:] - x[:-2]))
    bend = np.pad(bend, 1, mode="edge")  # each row's distance from the line through its two neighbours
    least = np.maximum(ABOVE_NOISE * percentile_filter(bend, 30, size=31, mode="mirror"), LEAST_SPIKE)
    flagged = np.zeros(len(x), dtype=bool)
    for length in range(1, LONGEST_SPIKE + 1):
        starts = np.flatnonzero((bend > least / 4)[: len(x) - length + 1])
        rows = starts[:, None] + np.arange(length)
        is_inside = (starts > 0) & (starts + length < len(x))
        offsets, misfit = _against_neighbours(x, y, rows)
        is_spike = (np.abs(offsets) > np.maximum(ABOVE_MISFIT * misfit[:, None], least[rows])).all(axis=1)
        # An action may run off steeply at either end of its table, so there a spike must turn against the trend.
        inner, outwards = np.where(starts > 0, starts - 1, length), np.where(starts > 0, 1, -1)
        trend = (y[inner] - y[np.clip(inner - outwards, 0, len(x) - 1)])[:, None]
        turns_back = (((y[rows] - y[inner, None]) * trend < 0) & (np.abs(offsets) > 5 * np.abs(trend))).all(axis=1)
        # Near an end or across a longer gap the cubic is less reliable, so a spike must lie above or below both sides.
        before, after = y[np.maximum(starts - 1, 0), None], y[np.minimum(starts + length, len(x) - 1), None]
        stands_out = ((y[rows] - before) * (y[rows] - after) > 0).all(axis=1)
        is_lone = (length == 1) & (starts >= _NEAR // 2) & (starts < len(x) - _NEAR // 2)
        flagged[rows[is_spike & np.where(is_inside, stands_out | is_lone, turns_back)]] = True
    return flagged


def _against_neighbours(x: Floats, y: Floats, rows: np.ndarray) -> tuple[Floats, Floats]:
    """Return how far each run of rows lies from the best cubic through its neighbours, and that cubic's misfit."""
    starts, length = rows[:, :1], rows.shape[1]
    near = np.clip(starts - _NEAR // 2, 0, len(x) - length - _NEAR) + np.arange(_NEAR)
    near += length * (near >= starts)
    near = np.take_along_axis(near, np.argsort(np.abs(near - starts - (length - 1) / 2), axis=1, kind="stable"), axis=1)
    chosen = near[:, [(0, 1, *others) for others in combinations(range(2, _NEAR), _FITTED - 2)]]  # [run, choice, row]
    origin, unit = x[starts], np.ptp(x[near], axis=1, keepdims=True)
    powers = ((x[chosen] - origin[..., None]) / unit[..., None])[..., None] ** np.arange(4)
    cubics = np.linalg.pinv(powers) @ y[chosen][..., None]
    misfits = np.abs((powers @ cubics)[..., 0] - y[chosen]).max(axis=2)
    best = cubics[np.arange(len(rows)), misfits.argmin(axis=1)]
    return y[rows] - (((x[rows] - origin) / unit)[..., None] ** np.arange(4) @ best)[..., 0], misfits.min(axis=1)


def failed_runs(x: Floats, y: Floats) -> NDArray[np.bool_]:
    """Return which rows belong to longer failures: a run that jumps off the curve and back, or to a constant value."""
    steps, has_failed = np.diff(y), np.zeros(len(x), dtype=bool)
    slopes = np.pad(np.abs(steps) / np.diff(x), 1)
    jumps = np.flatnonzero((np.abs(steps) > 0.2) & (slopes[1:-1] > 5 * np.maximum(slopes[:-2], slopes[2:]))) + 1
    for start, stop in pairwise([0, *jumps.tolist(), len(x)] if jumps.size else []):
        is_one_value = stop - start > 1 and not np.ptp(y[start:stop])
        comes_back = (
            start > 0 and stop < len(x) and steps[start - 1] * steps[stop - 1] < 0 and not has_failed[start - 1]
        )
        has_failed[start:stop] = is_one_value or (comes_back and stop - start < len(x) / 4)
    return has_failed & ~has_failed.all()


def rows_below_the_pole(t: Floats, action: Floats, negligible: Floats) -> int:
    """Return how many of these rising temperatures lie below the action's pole at T_c, which is all if it has none.

    Near T_c the action goes as 1/(T_c − T)², so the inverse of its root heads straight for 0. At a smooth maximum it
    levels off instead. Above an action of `negligible` no bubbles appear.
    """
    root = action**-0.5
    tops = 4 + np.flatnonzero((action[4:-1] >= action[5:]) & (action[4:-1] > negligible[4:-1]))
    for top in tops.tolist():
        # The highest row may itself lie beyond the pole, so three of the four before it decide. One may have failed.
        for rows in combinations(range(top - 1, top - 5, -1), 3):
            if not (np.diff(root[[top, *rows]]) > 0).all():
                continue
            near, far = rows[:2]
            pole = t[near] + root[near] * (t[near] - t[far]) / (root[far] - root[near])
            if t[top - 1] < pole < t[top] + 2 * (t[top + 1] - t[top - 1]):
                return top + int(t[top] < pole and near == top - 1)
    return len(t)
