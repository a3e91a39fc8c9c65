"""Many transitions at once."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bubblegw.checks import Floats, Range
from bubblegw.cosmology import Plasma
from bubblegw.errors import InputError
from bubblegw.history.history import RADIATION
from bubblegw.history.models import Nucleation
from bubblegw.history.options import G_STAR, G_STAR_S, make_family
from bubblegw.shapes import MAX_POINTS, announce
from bubblegw.today import redshift
from bubblegw.today.lookup import lookup, nucleation_scale
from bubblegw.today.transition import FREQUENCY, Value
from bubblegw.today.validity import CAVEATS

ACCURACY = 1e-4
MAX_TRANSITIONS = 10_000_000
MAX_VALUES = 200_000_000  # transitions times frequencies: 1.6 GB
CHUNK = 16_384  # values at a time, which stay in the processor's cache


def allowed_ranges(beta_over_h: Range) -> dict[str, Range]:
    """The range of every option that may be an array, given the model's for β/H*."""
    return redshift.RANGES | {"beta_over_h": replace(beta_over_h, or_inf=False), "g_star": G_STAR, "g_star_s": G_STAR_S}


class Transitions:
    """Transitions of one model, with `Transition`'s options and attributes as arrays that broadcast together.

    The shape is interpolated in β/H*, to 10⁻⁴. `caveats` maps each validity warning to where it applies.
    """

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
        model: str | Nucleation | None = None,
        width: Value = None,
        w: Value = None,
        vacuum_decay: Value = None,
    ) -> None:
        self.family = family = make_family(model, width, w, vacuum_decay)
        strength = redshift.strength_option(alpha_star, alpha)
        when = redshift.time_option(family.w, t_nuc, t_star, h_nuc, t_reheat)
        given = _arrays(
            allowed_ranges(family.allowed),
            beta_over_h=beta_over_h,
            alpha_star=alpha_star,
            alpha=alpha,
            t_nuc=t_nuc,
            t_star=t_star,
            h_nuc=h_nuc,
            kappa=kappa,
            g_star=g_star,
            g_star_s=g_star_s,
            t_reheat=t_reheat,
        )
        self.beta_over_h = given["beta_over_h"]
        self.alpha_star: Floats = redshift.as_alpha_star(strength, given[strength])
        plasma = Plasma(given.get("g_star"), given.get("g_star_s"))
        scale = nucleation_scale(family, self.beta_over_h)
        if family.w == RADIATION:
            epoch = redshift.in_radiation(plasma, when, given[when], scale)
        else:
            epoch = redshift.before_reheating(plasma, family.w, given[when], given["t_reheat"], scale)
            _check_reheating(given["t_reheat"], plasma.temperature_at_hubble(epoch.h_star))
        self.t_nuc_gev, self.t_star_gev = epoch.t_nuc, epoch.t_star
        self.unit_frequency_hz: Floats = epoch.hubble_hz * self.beta_over_h
        self.amplitude: Floats = epoch.dilution * (given.get("kappa", 1) * self.alpha_star / self.beta_over_h) ** 2
        self.fraction = family.allowed.low / self.beta_over_h  # where each stands in the tables over β/H*

        last_temperature = given.get("t_reheat", epoch.t_star)
        self.caveats = {c.short: c.applies(self.alpha_star, self.beta_over_h, last_temperature) for c in CAVEATS}
        doubts = [
            f"{np.sum(at):,} of {at.size:,} transitions: {short}." for short, at in self.caveats.items() if at.any()
        ]
        if family.w != RADIATION:
            doubts.append("With w ≠ 1/3 the spectra are not to be trusted for k < 𝓗*.")
        reached = lookup(family).accuracy
        rough = [f"The shape is interpolated to {reached:.1e} here, not {ACCURACY:.0e}."] if reached > ACCURACY else []
        self.warnings = (*doubts, *rough)
        announce(doubts, rough)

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


def _arrays(ranges: dict[str, Range], **options: object) -> dict[str, Floats]:
    """The options that were given, checked and broadcast to one shape."""
    given = {name: ranges[name].check_all(x, most=MAX_TRANSITIONS) for name, x in options.items() if x is not None}
    shapes = ", ".join(f"{name} {values.shape}" for name, values in given.items())
    try:
        size = np.broadcast(*given.values()).size
    except ValueError:
        raise InputError(f"The arrays do not fit together: {shapes}. They must have one shape, or broadcast.") from None
    if size > MAX_TRANSITIONS:
        raise InputError(f"{shapes} make {size:,} transitions: at most {MAX_TRANSITIONS:,} fit in memory at a time.")
    return dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))


def _check_reheating(t_reheat: Floats, hottest: Floats) -> None:
    if (early := t_reheat > hottest).any():
        raise InputError(redshift.reheating_range(hottest[early].flat[0]).complaint(t_reheat[early].flat[0]))
