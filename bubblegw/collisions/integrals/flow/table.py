"""Bulk flow's Δ at every β/H* and α.

At large B = β/H* the turn to k³ is a function of kB alone. With it divided out, ln Δ is a Chebyshev series in the root
of (lowest B)/B and in z, as in `alpha_table`. The tail above k = 10 changes slowly, and has a shorter series.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from bubblegw.base.chebyshev import nodes, series, summed
from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.alpha_table import AlphaTable, Solver
from bubblegw.collisions.integrals.flow.curve import COMPUTED, FLOW_K, FlowCurve, log_totals
from bubblegw.collisions.integrals.flow.quadrature import BANDS, band, pieces
from bubblegw.history.background import MAX_BETA_OVER_H, Family

Terms = tuple[tuple[int, int], tuple[int, int]]  # of the two series

TURN_AT = 1e9  # the B from which the turn is taken
NODE_ERROR, LAST_NODE_ERROR = 5e-4, 0.012  # bounds on an entry's miss, and on the tail's at k = 24; the tests hold both
_SIZE = 2 * COMPUTED + 2
_TAIL = FLOW_K[COMPUTED - 1 :]
_TAIL_PIECES = 8  # so that none keeps a worker from other visitors for much over a second
_LOG_K = np.log(FLOW_K[:COMPUTED])


def _logs(parts: Floats) -> Floats:
    """Return ln Δ and the share of two bubbles."""
    return np.array([np.log(parts.sum(axis=0)), parts[1] / parts.sum(axis=0)])


def _band_piece(solve: Solver, number: int) -> Floats:
    """Return the two parts of Δ in one band of k. The first band's piece also has the background's changes."""
    problem, background = solve()
    return np.append(pieces(problem, (1.0,))[number](), background if number == 0 else np.zeros(2))


def _tail_piece(solve: Solver, number: int) -> Floats:
    parts = band(solve()[0], _TAIL, 0.8, share=slice(number, None, _TAIL_PIECES))
    return np.pad(parts.ravel(), (0, _SIZE - parts.size))


def entries(family: Family, node: Callable[[float, float], Solver], terms: Terms) -> list[list[Callable[[], Floats]]]:
    """Return the pieces of each node of the tail, of the turn, and of each node of the main series."""

    def at(count: tuple[int, int]) -> list[Solver]:
        return [node(family.allowed.low / x**2, z**-4 - 1) for x, z in zip(*nodes(count), strict=True)]

    tails: list[list[Callable[[], Floats]]] = [
        [partial(_tail_piece, each, n) for n in range(_TAIL_PIECES)] for each in at(terms[1])
    ]
    mains: list[list[Callable[[], Floats]]] = [
        [partial(_band_piece, each, n) for n in range(len(BANDS) - 1)] for each in (node(TURN_AT, 1.0), *at(terms[0]))
    ]
    return [*tails, *mains]


def _turn(turn: Floats, beta_over_h: Floats) -> Floats:
    """Return what the expansion does to `_logs` at large B, as [B, 2, k]. `turn` holds them at TURN_AT."""
    flat = int(np.searchsorted(FLOW_K, 1e-3))  # there neither the turn nor the peak is felt
    log_k = np.minimum(_LOG_K + np.log(np.minimum(beta_over_h, 1e30) / TURN_AT)[:, None], _LOG_K[flat])
    logs = log_totals(turn[0], log_k.ravel()).reshape(log_k.shape) - turn[0, flat] - (log_k - _LOG_K[flat])
    return np.stack([logs, np.interp(log_k, _LOG_K, turn[1]) - turn[1, flat]], axis=1)


def tabulate(family: Family, results: Floats, terms: Terms) -> Floats:
    """Return all coefficients, flat, from the results of the `entries`."""
    tails, (turn,), values = np.split(results, np.array([0, 1]) + np.prod(terms[1]))
    turn, reduced = _logs(turn[:-2].reshape(2, -1)).ravel(), values.copy()
    reduced[:, :-2] = [_logs(parts.reshape(2, -1)).ravel() for parts in values[:, :-2]]
    reduced[:, :-2] -= _turn(turn.reshape(2, -1), family.allowed.low / nodes(terms[0])[0] ** 2).reshape(len(values), -1)
    logs = np.array([_logs(parts.reshape(2, -1)) for parts in tails[:, : 2 * len(_TAIL)]])
    tail = series((logs[..., 1:] - logs[..., :1]).reshape(len(logs), -1), terms[1])
    return np.concatenate([np.ravel(terms), turn, series(reduced, terms[0]).ravel(), tail.ravel()])


@dataclass(frozen=True, eq=False)
class FlowTable(AlphaTable):
    turn: Floats
    tail: Floats

    # For arrays of transitions the series is in ln B, along which the turn moves evenly.
    dense_terms: ClassVar[tuple[int, int]] = (72, 9)
    dense_log_k: ClassVar[Floats] = np.arange(-38, 20, 0.25)
    dense_cut: ClassVar[float] = 4e-6

    @classmethod
    def of(cls, family: Family, flat: Floats) -> "FlowTable":
        terms, tail_terms = flat[:4].astype(int).reshape(2, 2)
        turn, main, tail = np.split(flat[4:], np.cumsum([2 * COMPUTED, np.prod(terms) * _SIZE]))
        return cls(family, main.reshape(*terms, -1), turn.reshape(2, -1), tail.reshape(*tail_terms, -1))

    def place(self, beta_over_h: Any, alpha: Any) -> tuple[Any, Any]:
        x, z = super().place(beta_over_h, alpha)
        return np.sqrt(x), z

    def _at(self, x: Any, z: Any) -> Floats:
        """Return `_logs` on all of FLOW_K, as [place, 2, k]."""
        logs = summed(self.coefficients, x, z)[..., :-2].reshape(np.size(x), 2, -1)
        logs += _turn(self.turn, self.family.allowed.low / np.maximum(np.atleast_1d(x), 1e-20) ** 2)
        return np.concatenate([logs, logs[..., -1:] + summed(self.tail, x, z).reshape(np.size(x), 2, -1)], axis=-1)

    def at_place(self, x: float, z: float) -> FlowCurve:
        ((logs, share),) = self._at(x, z)
        return FlowCurve.of(np.array([1 - share, share]) * np.exp(logs), self._error)

    @cached_property
    def _error(self) -> Floats:
        """The relative error on FLOW_K: that of the nodes, and the size of the series' last terms."""
        last = np.abs(self.coefficients[-1, :, :COMPUTED]).sum(axis=0) + np.abs(
            self.coefficients[:, -1, :COMPUTED]
        ).sum(axis=0)
        return NODE_ERROR + last.max() + LAST_NODE_ERROR * np.sqrt(np.maximum(np.log(FLOW_K / 10) / np.log(2.4), 0))

    def dense_place(self, beta_over_h: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        low = self.family.allowed.low
        return np.log(beta_over_h / low) / np.log(MAX_BETA_OVER_H / low), (1 + alpha) ** -0.25

    def dense_logs(self) -> Callable[[Floats], Floats]:
        y, z = nodes(self.dense_terms)
        return partial(log_totals, self._at((self.family.allowed.low / MAX_BETA_OVER_H) ** (y / 2), z)[:, 0])
