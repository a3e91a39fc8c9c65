"""The library's `shape`, and how its functions warn."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats, Range
from bubblegw.description import BETA_OVER_H, METHOD, QUADRATURE, SIMULATION, Model
from bubblegw.errors import AccuracyWarning, ValidityWarning
from bubblegw.histories import make_history, shape_options
from bubblegw.history.action import Source
from bubblegw.history.history import RADIATION
from bubblegw.methods import OF_METHOD, ORDER, simulate, solve
from bubblegw.options import read_call
from bubblegw.theories import PAPER, Progress

MAX_POINTS = 1_000_000

K_RANGE = Range("k", 1e-60, 1e60, "it is the wavenumber in units of β")


@dataclass(frozen=True, eq=False)
class Shape:
    """Δ at the wavenumbers `k`, in units of β̃. `error` is the absolute error of `total`; for Vegas and a
    simulation, one σ.

    `small_k` holds the limits of single/k³ and double/k³, and `large_k` those of k·single and k²·double. For w ≠ 1/3,
    k below `untrusted_below` = 𝓗*/β̃ is outside the model. Bulk flow and simulations have no such limits. Above
    the k `continued_above`, bulk flow is only continued by a rule.
    """

    k: Floats
    single: Floats
    double: Floats
    total: Floats
    error: Floats
    small_k: Floats | None
    large_k: Floats | None
    beta_over_h: float
    untrusted_below: float
    method: str
    warnings: tuple[str, ...]
    theory: str = PAPER.name
    continued_above: float = np.inf


def shape(
    k: ArrayLike,
    *,
    theory: str | None = None,
    model: Model = None,
    beta_over_h: float | str | None = None,
    width: float | str | None = None,
    w: float | str | None = None,
    vacuum_decay: float | str | None = None,
    bounce: Source | None = None,
    columns: str | Sequence[str] | Mapping[str, str] | None = None,
    t_ratio: float | str | None = None,
    alpha_star: float | str | None = None,
    alpha: float | str | None = None,
    g_star: float | str | None = None,
    g_star_s: float | str | None = None,
    method: str = QUADRATURE,
    rtol: float | str | None = None,
    seed: int | str | None = None,
    order: int | str | None = None,
    progress: Progress | None = None,
    **parameters: Any,
) -> Shape:
    """The dimensionless spectrum Δ(k/β̃) of arXiv:2509.16073, eq:Delta, for which Ω* = κ²α*²(H*/β)² Δ.

    docs/library.md lists the options; `parameters` are a model's own. `progress` hears the share of a job that is done.
    """
    wavenumbers = np.atleast_1d(K_RANGE.check_all(k, most=MAX_POINTS))
    options = (*shape_options(), *OF_METHOD, ORDER)
    given = read_call(options, locals()).checked(options)
    if given[METHOD] == "minkowski" and BETA_OVER_H not in given and not BETA_OVER_H.unless(given):
        given = given.plus({BETA_OVER_H: np.inf})
    history = make_history(given)
    if given[METHOD] == SIMULATION:
        points, notes = simulate(history, given, wavenumbers, progress)
        (parts, error), method, curve = points.at(wavenumbers.ravel()), SIMULATION, None
    else:
        solution = solve(history, given, (wavenumbers.min(), wavenumbers.max()), progress)
        curve, method, notes = solution.curve, solution.method, solution.warnings
        parts, error = curve.at(wavenumbers.ravel())
    announce(history.warnings, notes)
    single, double, error = (values.reshape(wavenumbers.shape) for values in (*parts, error))
    return Shape(
        k=wavenumbers,
        single=single,
        double=double,
        total=single + double,
        error=error,
        small_k=curve.small_k.copy() if curve and curve.small_k.size else None,
        large_k=curve.large_k.copy() if curve and curve.large_k.size else None,
        beta_over_h=history.beta_over_h,
        untrusted_below=0.0 if history.w == RADIATION else 1 / history.beta_over_h,
        method=method,
        warnings=history.warnings + notes,
        theory=history.theory,
        continued_above=curve.last_k if curve else np.inf,
    )


def announce(validity: Sequence[str], accuracy: Sequence[str], depth: int = 1) -> None:
    """Raise Python's warnings, at the line of the user's call, which is `depth` calls further out."""
    for messages, category in ((validity, ValidityWarning), (accuracy, AccuracyWarning)):
        for message in messages:
            warnings.warn(getattr(message, "brief", message), category, stacklevel=2 + depth)


@contextmanager
def without_warnings() -> Iterator[None]:
    """For whoever shows a result's `warnings` or `caveats` in its own way."""
    with warnings.catch_warnings():
        for category in (ValidityWarning, AccuracyWarning):
            warnings.simplefilter("ignore", category)
        yield
