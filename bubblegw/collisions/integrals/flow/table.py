"""Δ of walls that keep moving after they collide, at every β/H* and α.

With the turn to k³ divided out, ln Δ is a Chebyshev series in the root of (lowest B)/B, where B = β/H*, and in z, as in
`alpha_table`. The tail above k = 10 changes slowly, and has a shorter series.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from bubblegw.base.chebyshev import nodes, series, summed
from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.alpha_table import AlphaTable, Solver
from bubblegw.collisions.integrals.flow.curve import COMPUTED, FLOW_K, Fading, FlowCurve, log_totals
from bubblegw.collisions.integrals.flow.quadrature import BANDS, band, pieces
from bubblegw.collisions.integrals.flow.turn import turn_for
from bubblegw.history.background import MAX_BETA_OVER_H, Family

Terms = tuple[tuple[int, int], tuple[int, int]]  # of the two series

NODE_ERROR, LAST_NODE_ERROR = 5e-4, 0.012  # tested bounds on an entry's error, and on the tail's at k = 24
_SIZE = 2 * COMPUTED + 2
_TAIL = FLOW_K[COMPUTED - 1 :]
_TAIL_PIECES = 8  # so that none keeps a worker from other visitors for much over a second


def _logs(parts: Floats) -> Floats:
    """Return ln Δ and the double-bubble fraction of Δ."""
    return np.array([np.log(parts.sum(axis=0)), parts[1] / parts.sum(axis=0)])


def _band_piece(solve: Solver, number: int) -> Floats:
    """Return the two parts of Δ in one band of k. The first band's piece also has the background's changes."""
    problem, background = solve()
    return np.append(pieces(problem, (1.0,))[number](), background if number == 0 else np.zeros(2))


def _tail_piece(solve: Solver, number: int) -> Floats:
    parts = band(solve()[0], _TAIL, 0.8, share=slice(number, None, _TAIL_PIECES))
    return np.pad(parts.ravel(), (0, _SIZE - parts.size))


def entries(
    family: Family, wall_decay: float, node: Callable[[float, float], Solver], terms: Terms
) -> list[list[Callable[[], Floats]]]:
    """Return the pieces of each node of the tail, of the turn, and of the main series."""

    def at(count: tuple[int, int]) -> list[Solver]:
        return [node(family.allowed.low / x**2, z**-4 - 1) for x, z in zip(*nodes(count), strict=True)]

    def cut(piece: Callable[[Solver, int], Floats], solve: Solver, count: int) -> list[Callable[[], Floats]]:
        return [partial(piece, solve, number) for number in range(count)]

    turn = turn_for(wall_decay, family.allowed.low)
    return [
        *(cut(_tail_piece, solve, _TAIL_PIECES) for solve in at(terms[1])),
        *(cut(_band_piece, node(speed, 1.0), turn.bands) for speed in turn.speeds()),
        *(cut(_band_piece, solve, len(BANDS) - 1) for solve in at(terms[0])),
    ]


def tabulate(family: Family, wall_decay: float, results: Floats, terms: Terms) -> Floats:
    """Return all coefficients, flat, from the results of the `entries`."""
    turn = turn_for(wall_decay, family.allowed.low)
    tails, turns, values = np.split(results, np.array([0, len(turn.speeds())]) + np.prod(terms[1]))
    numbers = turn.fit(np.array([_logs(parts.reshape(2, -1)[:, : BANDS[turn.bands]]) for parts in turns[:, :-2]]))
    reduced = values.copy()
    reduced[:, :-2] = [_logs(parts.reshape(2, -1)).ravel() for parts in values[:, :-2]]
    reduced[:, :-2] -= turn(numbers, family.allowed.low / nodes(terms[0])[0] ** 2).reshape(len(values), -1)
    logs = np.array([_logs(parts.reshape(2, -1)) for parts in tails[:, : 2 * len(_TAIL)]])
    tail = series((logs[..., 1:] - logs[..., :1]).reshape(len(logs), -1), terms[1])
    return np.concatenate([np.ravel(terms), numbers, series(reduced, terms[0]).ravel(), tail.ravel()])


@dataclass(frozen=True, eq=False)
class FlowTable(AlphaTable):
    """A family's Δ for walls that keep moving after they collide: the main series, the turn to k³ and the tail."""

    wall_decay: float
    turn: Floats  # the numbers of its `Turn`
    tail: Floats

    # For arrays of transitions the series is in ln B, along which the turn moves evenly.
    dense_terms: ClassVar[tuple[int, int]] = (72, 9)
    dense_log_k: ClassVar[Floats] = np.arange(-38, 20, 0.25)
    dense_cut: ClassVar[float] = 4e-6

    @classmethod
    def of(cls, family: Family, wall_decay: float, flat: Floats) -> "FlowTable":
        terms, tail_terms = flat[:4].astype(int).reshape(2, 2)
        from_end = np.cumsum([np.prod(tail_terms) * 2 * (len(_TAIL) - 1), np.prod(terms) * _SIZE])
        turn, main, tail = np.split(flat[4:], -from_end[::-1])
        return cls(family, main.reshape(*terms, -1), wall_decay, turn, tail.reshape(*tail_terms, -1))

    def place(self, beta_over_h: Any, alpha: Any) -> tuple[Any, Any]:
        x, z = super().place(beta_over_h, alpha)
        return np.sqrt(x), z

    def _at(self, x: Any, z: Any) -> Floats:
        """Return `_logs` on all of FLOW_K, as [place, 2, k]."""
        logs = summed(self.coefficients, x, z)[..., :-2].reshape(np.size(x), 2, -1)
        lowest = self.family.allowed.low
        logs += turn_for(self.wall_decay, lowest)(self.turn, lowest / np.maximum(np.atleast_1d(x), 1e-20) ** 2)
        return np.concatenate([logs, logs[..., -1:] + summed(self.tail, x, z).reshape(np.size(x), 2, -1)], axis=-1)

    def at_place(self, x: float, z: float) -> FlowCurve:
        ((logs, share),) = self._at(x, z)
        return FlowCurve.of(np.array([1 - share, share]) * np.exp(logs), self._error, Fading(self.wall_decay, x == 0))

    @cached_property
    def _error(self) -> Floats:
        """The relative error on FLOW_K: that of the nodes, and the size of the series' last terms."""
        last = np.abs(self.coefficients[-1, :, :COMPUTED]).sum(axis=0) + np.abs(
            self.coefficients[:, -1, :COMPUTED]
        ).sum(axis=0)
        series_error = last.max() + turn_for(self.wall_decay, self.family.allowed.low).error(self.turn)
        return NODE_ERROR + series_error + LAST_NODE_ERROR * np.sqrt(np.maximum(np.log(FLOW_K / 10) / np.log(2.4), 0))

    def dense_place(self, beta_over_h: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        low = self.family.allowed.low
        return np.log(beta_over_h / low) / np.log(MAX_BETA_OVER_H / low), (1 + alpha) ** -0.25

    def dense_logs(self) -> Callable[[Floats], Floats]:
        y, z = nodes(self.dense_terms)
        return partial(
            log_totals,
            self._at((self.family.allowed.low / MAX_BETA_OVER_H) ** (y / 2), z)[:, 0],
            Fading(self.wall_decay),
        )
