"""Where a bubble's wall ends, direction by direction.

Bubble i meets j in the direction n at the radius r with 1/r = 2(n·d + δ)/(d² − δ²), where d is j's centre seen from
i, and δ = τ_i − τ_j. The largest 1/r over all j wins.
"""

import numpy as np

from bubblegw.collisions.simulation.box import Box, Neighbours

BLOCK = 12  # rivals at a time


class Rivals:
    """For each bubble, its neighbours in the order in which it would touch them."""

    def __init__(self, box: Box, neighbours: Neighbours, end: float) -> None:
        near = np.flatnonzero(neighbours.touch < end)
        i, j = neighbours.i[near], neighbours.j[near]
        apart = box.centres.take(j, axis=0) - box.centres.take(i, axis=0) + box.side * neighbours.image[near]
        lead, distance = box.born[i] - box.born[j], np.sqrt(np.einsum("pa,pa->p", apart, apart))
        forms = (np.column_stack([apart, lead]) * (2 / (distance**2 - lead**2))[:, None]).astype(np.float32)
        owner, radius = np.concatenate([i, j]), np.concatenate([distance - lead, distance + lead]) / 2
        order = np.argsort(owner * 4 * box.side + radius)
        # After each bubble's own rivals, indices run on to a last entry that never wins.
        self._forms = np.concatenate([forms, -forms, np.zeros((1, 4), np.float32)]).take(np.append(order, -1), axis=0)
        self._closest = np.append(1 / radius[order], 0)
        self._starts = np.append(0, np.cumsum(np.bincount(owner, minlength=len(box.born))))
        self._least = (1 / (end - box.born)).astype(np.float32)

    def radii(self, bubbles: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """Return the radii at which the walls collide, as [bubble, direction].

        `directions` is [4, direction]: the components of n, then ones.
        """
        inverse = np.repeat(self._least[bubbles, None], directions.shape[1], axis=1)
        going, at, stop = np.arange(len(bubbles)), self._starts[bubbles], self._starts[bubbles + 1]
        while going.size:
            block = at[:, None] + np.arange(BLOCK)
            forms = self._forms.take(np.where(block < stop[:, None], block, -1).T.ravel(), axis=0)
            best = (forms @ directions).reshape(BLOCK, len(going), -1).max(axis=0)
            inverse[going] = best = np.maximum(best, inverse[going])
            # A rival that is first touched beyond the furthest ray cannot win, and neither can any after it.
            at = at + BLOCK
            more = self._closest[np.where(at < stop, at, -1)] > best.min(axis=1)
            going, at, stop = going[more], at[more], stop[more]
        return 1 / inverse
