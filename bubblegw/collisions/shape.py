"""The public function `shape`, which returns the spectral shape Δ(k)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.base.checks import Floats, Range
from bubblegw.base.options import read_call
from bubblegw.base.warn import announce
from bubblegw.collisions.choice import choose_theory
from bubblegw.collisions.description import describe_shape
from bubblegw.collisions.method_options import METHOD, OF_METHOD, ORDER, QUADRATURE, SIMULATION, Method
from bubblegw.collisions.methods import simulate, solve
from bubblegw.collisions.options import BETA_OVER_H, Model, shape_options
from bubblegw.collisions.theories import PAPER
from bubblegw.history.action import Source
from bubblegw.history.background import RADIATION
from bubblegw.jobs.rounds import Progress

MAX_POINTS = 1_000_000

K_RANGE = Range("k", 1e-60, 1e60, "it is the wavenumber in units of β")


@dataclass(frozen=True, eq=False)
class Shape:
    """The dimensionless spectrum Δ, as `shape` returns it. The arrays have the shape of `k`.

    Attributes:
        k: Comoving wavenumbers in units of β̃, so that f*/β = k/2π.
        single: The part of Δ from two points on one bubble.
        double: The part from two bubbles, which can be negative.
        total: Their sum.
        error: The absolute error of `total`: a bound for the quadrature, and one σ for Vegas and a simulation.
        small_k: The limits of single/k³ and double/k³ at small k. It is None for simulations, and for walls that
            keep moving after they collide.
        large_k: The limits of k·single and k²·double at large k. It is None in the same cases.
        beta_over_h: β/H*, whether given or derived.
        untrusted_below: For w ≠ 1/3, the k of the horizon, 𝓗*, below which the model is not valid. Otherwise 0.
        method: The method that gave the answer.
        warnings: Each warning as text, with its figures.
        theory: The theory that gave the answer.
        continued_above: The k above which Δ is extrapolated. It is inf if walls vanish where they collide.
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
    wall_decay: float | str | None = None,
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
    """Return the dimensionless spectrum Δ(k), for which Ω* = κ²α*²(H*/β)² Δ (arXiv:2509.16073, Eqs. (2.7) and (2.8)).

    It needs a nucleation and expansion history: either `beta_over_h` with a `model`, or a `bounce` table. Every theory
    except `paper` also needs a strength, `alpha` or `alpha_star`, which may be 0 here. Numbers may also be given as
    text, such as "1/3" or "inf".

    Args:
        k: Comoving wavenumbers in units of β̃: up to a million, from 1e-60 to 1e60. The peak lies near 1.
            A simulation takes up to 100, from 0.2 to 10.
        progress: A function that is called with the completed fraction of a job, from 0 to 1.
        **parameters: Further parameters of the named model or of the theory.

    Keyword Args:
        theory: The theory of the collisions, which says what drives the expansion and what happens to walls after they
            collide. One of paper, envelope, dissipative, bulk-flow. Default: paper up to α = 1; above that envelope, or
            dissipative if all sources are included.
        model: The nucleation model, which says how the rate of bubble nucleation depends on time. One of exponential,
            delta, gaussian. Default: exponential. It may also be a `Nucleation`, or for one transition a history such
            as `custom_history` returns.
        beta_over_h: β/H*: the transition rate over the Hubble rate. Here β is the rate at which the false vacuum
            disappears when the bubbles collide, which is not d ln Γ/dt. Each nucleation model has a lower bound. The
            value inf means flat space. From 0 to 1e+12, or inf.
        width: How long the gaussian model's nucleation lasts, in units of 1/β. From 0.05 to 20.
        wall_decay: The power n with which walls lose energy after they collide. At the radius r, a wall that collided
            at r_c keeps the fraction (r_c/r)ⁿ. Simulations of gauge theories and of relativistic fluid shells find n =
            1. From 0.25 to 4. Default: 1.
        w: The equation of state during the transition: the ratio of pressure to energy density. From 0 to 1. Default:
            1/3.
        vacuum_decay: The power m, for a vacuum energy that falls as a⁻ᵐ with the scale factor a. From 0 to 4. Default:
            0.
        bounce: A table of the bounce action (S₃/T, S₃ or the rate Γ) against the temperature T, with ΔV if you have it.
            It replaces the nucleation model, β/H* and the transition's temperature. Give a path, a file's bytes, or
            arrays as {"t": …, "s3_over_t": …, "delta_v": …}, in GeV.
        columns: What the table's columns hold. List the roles of all columns in order, with - to skip one, or name only
            some as role=header.
        t_ratio: For a hidden sector: the ratio of the bounce table's temperature to the Standard Model's temperature.
            From 1e-06 to 1. Default: 1.
        alpha_star: α*: the ratio of the vacuum energy to the total energy when the bubbles collide, as in
            arXiv:2509.16073. From 0 to 1.
        alpha: α: the ratio of the vacuum energy to the radiation's energy, as in most other codes. It gives α* = α/(1 +
            α). From 0 to 1e+30, or inf.
        g_star: The effective number of relativistic degrees of freedom in the energy density. From 1 to 100000.
            Default: the Standard Model's.
        g_star_s: The effective number of relativistic degrees of freedom in the entropy density. From 1 to 100000.
            Default: the same as g_star.
        method: How the spectral shape Δ(k) is computed: by exact integration (quadrature), Monte Carlo integration
            (vegas) or a simulation of random bubbles, or approximately, to first order in H*/β (nlo), from its two
            limits (asymptotic) or in flat space (minkowski). One of quadrature, vegas, simulation, nlo, asymptotic,
            minkowski. Default: quadrature.
        rtol: The relative error to aim for when the spectrum is computed. From 1e-15 to 0.5. Default: set by the
            theory, or 0.003 for Vegas and 0.05 for a simulation.
        seed: The seed of the random numbers, which choose the points in Vegas and the bubbles in a simulation. From 0
            to 9.0072e+15. Default: 1.
        order: The order in H*/β to which method = nlo expands the spectral shape Δ(k). From 0 to 6. Default: 1.

    Returns:
        Δ, its two parts and its error.

    Raises:
        InputError: For a value out of range, an option that does not apply, or two that conflict.
        JobError: If the workers for Vegas or a simulation cannot run.

    Example:
        >>> bubblegw.shape([0.1, 1, 8], model="delta", beta_over_h=13).total.round(4)
        array([0.0002, 0.0402, 0.0119])
    """
    wavenumbers = np.atleast_1d(K_RANGE.check_all(k, most=MAX_POINTS))
    options = (*shape_options(), *OF_METHOD, ORDER)
    given = read_call(options, locals())
    choice = choose_theory(given)
    given = choice.written_into(given).checked(options)
    if given[METHOD] == "minkowski" and BETA_OVER_H not in given and not BETA_OVER_H.unless(given):
        given = given.plus({BETA_OVER_H: np.inf})
    history, how = describe_shape(given, choice.by_default).history(), Method.of(given)
    if how.name == SIMULATION:
        points, notes = simulate(history, how, wavenumbers, progress)
        (parts, error), method, curve = points.at(wavenumbers.ravel()), SIMULATION, None
    else:
        solution = solve(history, how, (wavenumbers.min(), wavenumbers.max()), progress)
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
