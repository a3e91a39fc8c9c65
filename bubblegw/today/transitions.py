"""Many transitions at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats
from bubblegw.description import (
    BETA_OVER_H,
    BY_DEFAULT,
    FINITE_BETA_OVER_H,
    MODEL,
    family,
    family_options,
    strength,
    theory,
    too_strong,
)
from bubblegw.errors import InputError, Remark
from bubblegw.history.history import RADIATION, Family
from bubblegw.history.models import Nucleation
from bubblegw.integrals.flow.curve import TAIL_ERROR
from bubblegw.options import Given, Number, Options, read_call
from bubblegw.shapes import MAX_POINTS, QUADRATURE, announce
from bubblegw.theories import ENVELOPE, PAPER, Theory
from bubblegw.today import validity
from bubblegw.today.lookup import Lookup, Surface, lookup, nucleation_scale
from bubblegw.today.redshift import OF_TODAY, Redshifted, redshift
from bubblegw.today.transition import FREQUENCY, Value

ACCURACY = 1e-4
MAX_TRANSITIONS = 10_000_000
MAX_VALUES = 200_000_000  # transitions times frequencies: 1.6 GB
CHUNK = 16_384  # values at a time, which stay in the processor's cache


PER_POINT = (FINITE_BETA_OVER_H, *OF_TODAY)  # the options that may be arrays
_ARRAYS: tuple[Number, ...] = tuple(replace(option, many=MAX_TRANSITIONS) for option in PER_POINT)
_ANY_FAMILY = replace(MODEL, objects=(Nucleation,))  # a whole history has no tables over β/H*


class Transitions(Redshifted):
    """Many transitions of one model, at about the cost of a fitting formula.

    It needs what a `Transition` needs. β/H*, the strength, the time, κ and the degrees of freedom may be arrays, which
    broadcast together to at most 10⁷ transitions. The shape is interpolated in β/H* and α, to 10⁻⁴ (bulk flow: 10⁻³).
    A model other than `exponential` and `delta` gets its table on first use, which takes seconds to minutes.

    It has a `Transition`'s attributes as arrays, with NaN for None.

    Keyword Args:
        beta_over_h: β/H*: how fast the transition is, compared with the expansion. Each model has a lower bound. From 0
            to 1e+12.
        alpha_star: α*: the vacuum energy over the total energy at the collisions, as in the paper. From 1e-30 to 1.
        alpha: α: the vacuum energy over the radiation's, as in most other codes. α* = α/(1 + α). From 1e-30 to 1e+30,
            or inf.
        t_nuc: [GeV] The nucleation temperature, when there is one bubble in each Hubble sphere. From 1e-09 to 1e+18.
        t_star: [GeV] The temperature when the bubbles collide, and 1/e of space is still false vacuum. From 1e-09 to
            1e+18.
        h_nuc: [GeV] The expansion rate when the first bubbles appear. From 1e-36 to 1e+18.
        kappa: The share of the vacuum energy that goes into the walls. From 0 to 1. Default: 1.
        g_star: Relativistic degrees of freedom. From 1 to 100000. Default: the Standard Model's.
        g_star_s: The same for the entropy. From 1 to 100000. Default: as g_star.
        t_reheat: [GeV] The temperature at which the radiation era begins. In paper it needs a w other than 1/3. From
            1e-09 to 1e+18.
        theory: What drives the expansion, and what becomes of the walls. One of paper, envelope, bulk-flow. Default:
            paper, but envelope where α is above 1.
        model: How bubbles appear. One of exponential, delta, gaussian. Default: exponential. It may also be a
            `Nucleation`, or for one transition a history such as `custom_history` returns.
        width: How long the gaussian model's nucleation lasts, in units of 1/β. From 0.05 to 20.
        w: Pressure over density during the transition. From 0 to 1. Default: 1/3.
        vacuum_decay: The vacuum energy falls as a⁻ᵐ. From 0 to 4. Default: 0.

    Other Parameters:
        **parameters: Those of a named model.

    Attributes:
        caveats: For each validity warning, an array that says where it applies.
        theory: Each transition's own. If you name none it changes at α = 1, so name one in a fit.

    Raises:
        InputError: If any one of the transitions is not allowed, or the arrays do not broadcast.

    Example:
        >>> speeds, temperatures = np.array([[10], [100]]), np.array([1e2, 1e3, 1e4])
        >>> grid = bubblegw.Transitions(beta_over_h=speeds, alpha_star=0.05, t_nuc=temperatures)
        >>> grid.omega_h2(np.geomspace(1e-4, 1, 50)).shape
        (2, 3, 50)
    """

    family: Family
    _accuracy: float
    _parts: list[tuple[Any, Theory, Floats]]  # of the flat transitions: which, their theory, and their places

    def __init__(
        self,
        *,
        beta_over_h: ArrayLike,
        alpha_star: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        t_nuc: ArrayLike | None = None,
        t_star: ArrayLike | None = None,
        h_nuc: ArrayLike | None = None,
        kappa: ArrayLike | None = None,
        g_star: ArrayLike | None = None,
        g_star_s: ArrayLike | None = None,
        t_reheat: ArrayLike | None = None,
        theory: str | None = None,
        model: str | Nucleation | None = None,
        width: Value = None,
        w: Value = None,
        vacuum_decay: Value = None,
        **parameters: Any,
    ) -> None:
        self._become(read_call(self.options(), locals()).checked(self.options()))

    @staticmethod
    def options() -> Options:
        return (*(_ANY_FAMILY if option is MODEL else option for option in family_options()), *_ARRAYS)

    def _become(self, given: Given) -> None:
        arrays, shapes = _broadcast(given), family(given)
        beta_over_h = arrays[BETA_OVER_H]
        size, alpha = beta_over_h.shape, np.ravel(strength(arrays)[0])
        by_default = np.broadcast_to(too_strong(arrays), size)
        mixed = by_default.any() and not by_default.all()
        groups: dict[Theory, Any] = (
            {PAPER: ~by_default.ravel(), ENVELOPE: by_default.ravel()} if mixed else {theory(given): slice(None)}
        )
        scale, energy, parts = nucleation_scale(shapes, beta_over_h.ravel()), np.ones(len(alpha)), []
        for ours, which in groups.items():
            tables, at = lookup(shapes, ours), (beta_over_h.ravel()[which], alpha[which])
            energy[which], gain = tables.table.background(*at)
            scale[which] += gain
            parts.append((which, ours, tables.place(*at)))
        driven = by_default if mixed else theory(given).driven
        now = redshift(arrays, beta_over_h, scale.reshape(size), energy.reshape(size), driven)
        now |= {name: np.broadcast_to(x, size) for name, x in now.items() if isinstance(x, float)}
        now["caveats"] = caveats = validity.caveats(now, driven)
        outside = validity.counts(caveats)
        if by_default.any():
            outside.append(
                Remark.of(BY_DEFAULT, f"{by_default.sum():,} of {by_default.size:,} transitions: {BY_DEFAULT}")
            )
        if shapes.w != RADIATION:
            outside.append("With w ≠ 1/3 the spectra are not to be trusted for k < 𝓗*.")
        reached = max(lookup(shapes, ours).accuracy for ours in groups)
        aim = max(ACCURACY, *(ours.rtol for ours in groups))
        rough = [f"The shape is interpolated to {reached:.1e} here, not {aim:.0e}."] if reached > aim else []
        announce(outside, rough, depth=2)
        names = np.where(by_default, ENVELOPE.name, PAPER.name) if mixed else np.broadcast_to(theory(given).name, size)
        now |= {"theory": names, "warnings": (*outside, *rough), "_accuracy": max(aim, reached)}
        now["continued_above_hz"] = now["unit_frequency_hz"] * tables.last_k
        vars(self).update(now, given=given, method=QUADRATURE, family=shapes, _parts=parts)

    def _summary(self, column: int) -> Floats:
        found = np.empty(np.size(self.amplitude))
        for which, ours, place in self._parts:
            found[which] = lookup(self.family, ours).summary(place)[:, column]
        return found.reshape(np.shape(self.amplitude))

    @property
    def peak_frequency_hz(self) -> Floats:
        """Where each one's h²Ω is largest."""
        return self.unit_frequency_hz * self._summary(0)

    @property
    def peak_omega_h2(self) -> Floats:
        """The largest value of each one's h²Ω."""
        return self.amplitude * self._summary(1)

    @property
    def integrated_omega_h2(self) -> Floats:
        """∫h²Ω d ln f, which the bound on extra radiation limits."""
        return self.amplitude * self._summary(2)

    def omega_h2(self, frequency_hz: ArrayLike) -> Floats:
        """Today's h²Ω_GW, per ln f.

        Args:
            frequency_hz: One frequency or an array, from 1e-30 to 1e30. All transitions share them.

        Returns:
            An array with the transitions' axes first and the frequencies' last, of at most 2·10⁸ values.
        """
        log_f, count = np.log(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS)), np.size(self.amplitude)
        if count * log_f.size > MAX_VALUES:
            raise InputError(
                f"{count:,} transitions at {log_f.size:,} frequencies are too many: at most "
                f"{MAX_VALUES:,} values fit in one call, which bounds its memory. Split the transitions."
            )
        return scaled(self, lambda tables: tables.log_shape, log_f)

    def omega_h2_error(self, frequency_hz: ArrayLike) -> Floats:
        """A bound on the absolute numerical error of `omega_h2`."""
        above = np.subtract.outer(
            -np.log(self.continued_above_hz), -np.log(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS))
        )
        return (self._accuracy + np.clip(TAIL_ERROR * (above + 1), 0, 1 + TAIL_ERROR)) * self.omega_h2(frequency_hz)


def scaled(transitions: Transitions, surface: Callable[[Lookup], Surface], log_f: Floats, sign: int = 1) -> Floats:
    """Each one's amplitude times e^surface, at `sign` times ln(f/f₁), where f₁ is its frequency of k = β̃."""
    log_units, amplitudes = (
        np.reshape(x, (-1, 1)) for x in (np.log(transitions.unit_frequency_hz), transitions.amplitude)
    )
    found, step = np.empty((len(amplitudes), log_f.size)), max(CHUNK // log_f.size, 1)
    for which, ours, place in transitions._parts:
        log_of, log_unit, amplitude = (
            surface(lookup(transitions.family, ours)),
            sign * log_units[which],
            amplitudes[which],
        )
        part = found[which]
        for start in range(0, len(part), step):
            rows = slice(start, start + step)
            np.multiply(np.exp(log_of(place[rows], sign * log_f.ravel() - log_unit[rows])), amplitude[rows], part[rows])
        if part.base is not found:
            found[which] = part
    return found.reshape(np.shape(transitions.amplitude) + log_f.shape)


def _broadcast(given: Given) -> Given:
    """With all arrays in one shape."""
    arrays = {option: given[option] for option in PER_POINT if option in given or option is FINITE_BETA_OVER_H}
    shapes = ", ".join(f"{option.name} {values.shape}" for option, values in arrays.items())
    try:
        size = np.broadcast(*arrays.values()).size
    except ValueError:
        raise InputError(f"The arrays do not fit together: {shapes}. They must have one shape, or broadcast.") from None
    if size > MAX_TRANSITIONS:
        raise InputError(f"{shapes} make {size:,} transitions: at most {MAX_TRANSITIONS:,} fit in memory at a time.")
    return given.plus(dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True)))
