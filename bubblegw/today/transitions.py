"""Many transitions at once."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats
from bubblegw.description import BETA_OVER_H, FINITE_BETA_OVER_H, MODEL, THEORY, family, family_options
from bubblegw.errors import InputError
from bubblegw.history.history import RADIATION, Family
from bubblegw.history.models import Nucleation
from bubblegw.options import Given, Number, Options, read_call
from bubblegw.shapes import MAX_POINTS, QUADRATURE, announce
from bubblegw.today import validity
from bubblegw.today.lookup import lookup, nucleation_scale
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

    The shape is interpolated in β/H*, to 10⁻⁴. `caveats` maps each validity warning to where it applies.
    """

    family: Family
    fraction: Floats  # where each stands in the tables over β/H*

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
        now = redshift(arrays, beta_over_h, nucleation_scale(shapes, beta_over_h))
        now |= {name: np.broadcast_to(x, beta_over_h.shape) for name, x in now.items() if isinstance(x, float)}
        now["caveats"] = caveats = validity.caveats(now)
        outside = [f"{np.sum(at):,} of {at.size:,} transitions: {text}." for text, at in caveats.items() if at.any()]
        if shapes.w != RADIATION:
            outside.append("With w ≠ 1/3 the spectra are not to be trusted for k < 𝓗*.")
        reached = lookup(shapes).accuracy
        rough = [f"The shape is interpolated to {reached:.1e} here, not {ACCURACY:.0e}."] if reached > ACCURACY else []
        announce(outside, rough, depth=2)
        now |= {"theory": np.broadcast_to(given[THEORY], beta_over_h.shape), "warnings": (*outside, *rough)}
        vars(self).update(now, given=given, method=QUADRATURE, family=shapes, fraction=shapes.allowed.low / beta_over_h)

    @property
    def peak_frequency_hz(self) -> Floats:
        return self.unit_frequency_hz * lookup(self.family).summary(self.fraction)[..., 0]

    @property
    def peak_omega_h2(self) -> Floats:
        return self.amplitude * lookup(self.family).summary(self.fraction)[..., 1]

    @property
    def integrated_omega_h2(self) -> Floats:
        return self.amplitude * lookup(self.family).summary(self.fraction)[..., 2]

    def omega_h2(self, frequency_hz: ArrayLike) -> Floats:
        """Today's h²Ω, with the frequencies along the last axis."""
        log_f = np.log(FREQUENCY.check_all(frequency_hz, most=MAX_POINTS))
        if self.fraction.size * log_f.size > MAX_VALUES:
            raise InputError(
                f"{self.fraction.size:,} transitions at {log_f.size:,} frequencies are too many: at most "
                f"{MAX_VALUES:,} values fit in one call, which bounds its memory. Split the transitions."
            )
        fraction, log_unit, amplitude = (
            np.reshape(values, (-1, 1)) for values in (self.fraction, np.log(self.unit_frequency_hz), self.amplitude)
        )
        log_shape, spectra = lookup(self.family).log_shape, np.empty((len(fraction), log_f.size))
        step = max(CHUNK // log_f.size, 1)
        for start in range(0, len(spectra), step):
            rows = slice(start, start + step)
            np.multiply(
                np.exp(log_shape(fraction[rows], log_f.ravel() - log_unit[rows])), amplitude[rows], spectra[rows]
            )
        return spectra.reshape(self.fraction.shape + log_f.shape)

    def omega_h2_error(self, frequency_hz: ArrayLike) -> Floats:
        """A bound on the absolute numerical error of `omega_h2`."""
        return max(ACCURACY, lookup(self.family).accuracy) * self.omega_h2(frequency_hz)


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
