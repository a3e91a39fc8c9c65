"""The sum over pairs of neighbours, as one sparse matrix product."""

import numpy as np
from scipy.sparse import coo_array

from bubblegw.base.checks import Floats
from bubblegw.collisions.simulation.box import Box, Neighbours

SHELLS = 5


def turn(phase: np.ndarray) -> np.ndarray:
    """Return e^(i·phase) in single precision, where cos and sin are far quicker than exp."""
    phase, turned = phase.astype(np.float32, copy=False), np.empty(phase.shape, np.complex64)
    turned.real, turned.imag = np.cos(phase), np.sin(phase)
    return turned


def sum_of_pairs(
    box: Box, neighbours: Neighbours, reach: Floats, one: np.ndarray, other: np.ndarray, waves: Floats
) -> Floats:
    """Return re Σ A_i A_j* over the i ≠ j that would touch by each k's time in `reach`.

    `one` and `other` are two grids' amplitudes as [bubble, part, k], and `waves` the wave vectors as [axis, k].
    """
    # The pairs are sorted into shells by when they touch. The shell in which a k's reach ends counts in part.
    count, step = len(box.born), max(np.ptp(reach), 1e-9) / (SHELLS - 1)
    shares = np.clip((reach - reach.min()) / step + 1 - np.arange(SHELLS)[:, None], 0, 1)
    shell = np.clip(np.ceil((neighbours.touch - reach.min()) / step), 0, SHELLS - 1).astype(np.intp)

    # Each image of a bubble has a phase of its own, so the matrix leads from [shell, bubble] to the images in use.
    codes = np.ravel_multi_index((*(neighbours.image.T + 1), neighbours.j), (3, 3, 3, count))
    used = np.bincount(codes, minlength=27 * count) > 0
    *image, bubble = np.unravel_index(np.flatnonzero(used), (3, 3, 3, count))
    images = box.centres[bubble] + box.side * (np.transpose(image) - 1)
    places = shell * count + neighbours.i, np.cumsum(used)[codes] - 1
    matrix = coo_array((np.ones(len(codes), np.float32), places), (SHELLS * count, len(bubble)))

    here = np.hstack([one, other]) * turn(-box.centres @ waves)[:, None]
    there = np.hstack([other, one])[bubble] * turn(-images @ waves)[:, None]
    around = np.ascontiguousarray(matrix @ there.reshape(len(there), -1).view(np.float32)).view(np.complex64)
    by_shell = (here * around.reshape(SHELLS, *here.shape).conj()).real.sum(axis=(1, 2), dtype=float)
    return np.sum(shares * by_shell, axis=0)
