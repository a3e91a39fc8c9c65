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
    """Transitions of one model, with `Transition`'s options and attributes as arrays that broadcast together.

    The shape is interpolated in β/H* and α, to 10⁻⁴ or the theory's accuracy.
    `caveats` maps each validity warning to where it applies, and `theory` names each one's own.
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
        return self.unit_frequency_hz * self._summary(0)

    @property
    def peak_omega_h2(self) -> Floats:
        return self.amplitude * self._summary(1)

    @property
    def integrated_omega_h2(self) -> Floats:
        return self.amplitude * self._summary(2)

    def omega_h2(self, frequency_hz: ArrayLike) -> Floats:
        """Today's h²Ω, with the frequencies along the last axis."""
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
