"""One transition at every position of a slider, at the price of a few milliseconds.

Where the shape stays, it is the transition's own. Where it changes, the transition's own is multiplied by the change
that a shipped table shows: the model's, which is exact, or else a stand-in's, which makes a preview.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bubblegw.checks import Floats
from bubblegw.description import ALPHA, BETA_OVER_H, STRENGTHS, THEORY, strength
from bubblegw.detectors import Detector
from bubblegw.detectors.noise import Noise
from bubblegw.errors import InputError
from bubblegw.integrals.curve import Curve
from bubblegw.memory import owned_cache
from bubblegw.methods import expansion
from bubblegw.options import Given, Number
from bubblegw.survey.snr import for_one_year
from bubblegw.theories import THEORIES
from bubblegw.today import validity
from bubblegw.today.lookup import lookup, nucleation_scale
from bubblegw.today.redshift import T_REHEAT, T_STAR, TIMES, redshift, time_option
from bubblegw.today.transition import Transition

SWEPT = (BETA_OVER_H, *STRENGTHS, *TIMES, T_REHEAT)
STEP = 1 / 10  # in ln f, which holds an SNR to about 0.1%
LOG_K = np.concatenate([np.arange(-90, -10, 0.25), np.arange(-10, 10, 1 / 48), np.arange(10, 90, 0.25)])


class Sweep:
    """Has the attributes of a `Transition`, with a value for each of those `values` that are not refused.

    `kept` holds their places among all values. Options that move `along` have a value for each, too.
    """

    alpha: Floats
    peak_frequency_hz: Floats
    peak_omega_h2: Floats
    unit_frequency_hz: Floats
    amplitude: Floats

    def __init__(
        self, transition: Transition, option: Number, values: Floats, along: Mapping[Number, Floats] = {}
    ) -> None:
        self.transition, theory = transition, THEORIES[transition.theory]
        self.reshapes = option is BETA_OVER_H or (theory.driven and option in STRENGTHS)
        self.is_exact = transition.curve.final and (not self.reshapes or transition.history.family in theory.shipped)
        kept = np.arange(values.size)
        while kept.size:
            try:
                moving = {each: at[kept] for each, at in {option: values, **along}.items()}
                self._compute(_described(transition).plus(moving), kept.size)
                break
            except InputError as error:
                kept = kept[~np.broadcast_to(True if error.where is None else error.where, kept.shape)]
        self.kept, self.values = kept, values[kept]

    def _compute(self, given: Given, count: int) -> None:
        ours, driven = self.transition, THEORIES[self.transition.theory].driven
        beta_over_h, own = given[BETA_OVER_H], _logs(ours.curve)
        background: Any = expansion(ours.history)
        (scale, energy), peak = background, np.array([ours.curve.peak])
        self.log_shape: Callable[[Floats], Floats] = lambda log_k: np.interp(log_k, LOG_K, own)
        if self.reshapes:
            # The first row of each is the transition's own.
            speeds, alphas = (
                np.append(now, np.broadcast_to(new, count))
                for now, new in ((ours.beta_over_h, beta_over_h), (ours.alpha, strength(given)[0]))
            )
            tables, at = _stand_in(ours, speeds)
            places, (energies, gains) = tables.place(at, alphas), tables.table.background(at, alphas)
            scales = gains + (nucleation_scale(ours.history.family, speeds) if ours.history.family else scale + 0 * at)
            scale, energy = np.minimum(scale * _change(scales), 1), energy * _change(energies + 0 * at)
            peak, rest = (
                peak * _change(tables.summary(places)[:, :2]),
                own - tables.log_shape(places[:1], LOG_K[None])[0],
            )
            self.log_shape = lambda log_k: np.interp(log_k, LOG_K, rest) + tables.log_shape(places[1:], log_k)
        today = redshift(given, beta_over_h, scale, energy, driven)
        self.caveats = {text: np.broadcast_to(at, count) for text, at in validity.caveats(today, driven).items()}
        vars(self).update({name: np.broadcast_to(x, count) for name, x in today.items() if x is not None})
        self.peak_frequency_hz, self.peak_omega_h2 = self.unit_frequency_hz * peak[:, 0], self.amplitude * peak[:, 1]
        self.peak_of_shape = np.broadcast_to(peak[:, 1], count)
        self.continued_above_hz = self.unit_frequency_hz * ours.curve.last_k

    def in_theory_of(self, other: Transition, option: Number) -> "Sweep":
        """Return this sweep of `option` for the same transition in another theory.

        One that has no reheating is given by another time, which moves with this sweep's T_rh, α and β/H*.
        """
        if T_REHEAT not in self.transition.given or T_REHEAT in other.given:
            return Sweep(other, option, self.values)
        time = time_option(other.given)
        times = getattr(self, f"{time.name}_gev")
        return Sweep(other, time, times) if option is T_REHEAT else Sweep(other, option, self.values, {time: times})

    def log_shapes(self, k: Floats) -> Floats:
        """ln Δ, as [position, k]; one row serves all if the shape stays."""
        return self.log_shape(np.tile(np.log(k), (len(self.values) if self.reshapes else 1, 1)))

    def snr(self, detectors: Mapping[str, Detector]) -> dict[str, Floats]:
        grids = {name: _weights(each.noise, each.band_hz) for name, each in detectors.items()}
        first, last = min(start for start, _ in grids.values()), max(start + len(w) for start, w in grids.values())
        squared = np.exp(2 * self.log_shape(STEP * np.arange(first, last) - np.log(self.unit_frequency_hz)[:, None]))
        return {
            name: self.amplitude
            * np.sqrt(detectors[name].channels * detectors[name].years * squared[:, start - first :][:, : len(w)] @ w)
            for name, (start, w) in grids.items()
        }


def _described(transition: Transition) -> Given:
    """With what a bounce table has fixed, which stays as it is."""
    fixed: dict[Any, Any] = {THEORY: transition.theory, BETA_OVER_H: transition.beta_over_h}
    if transition.history.thermal:
        fixed[T_STAR] = transition.t_star_gev
    if not any(option in transition.given for option in STRENGTHS):
        fixed[ALPHA] = transition.alpha
    return transition.given.plus(fixed)


def _change(values: Floats) -> Floats:
    return values[1:] / values[0]


def _stand_in(transition: Transition, speeds: Floats) -> tuple[Any, Floats]:
    """The shipped table whose peak is nearest to the transition's, and the β/H* at which it has the same τ*."""
    theory, own = THEORIES[transition.theory], transition.history.family
    if own in theory.shipped:
        return lookup(own, theory), speeds
    at = speeds * (own.p if own else 1)
    found = [(lookup(each, theory), np.maximum(at, 1.01 * each.allowed.low)) for each in theory.shipped]

    def distance(candidate: tuple[Any, Floats]) -> float:
        tables, at = candidate
        peak = tables.summary(tables.place(at[:1], np.array([transition.alpha])))[0, :2]
        return float(np.abs(np.log(peak / transition.curve.peak)).sum())

    return min(found, key=distance)


@owned_cache
def _logs(curve: Curve) -> Floats:
    return np.log(np.maximum(curve.total_at(np.exp(LOG_K)), 1e-300))


@owned_cache
def _weights(noise: Noise, band_hz: tuple[float, float]) -> tuple[int, Floats]:
    """For one channel and one year, at ln f = STEP × (start, start + 1, …), between which the signal is a cubic."""
    detector = for_one_year(noise, band_hz)
    place, x = np.divmod(np.log(detector.frequencies()) / STEP, 1)
    index, nodes = (place - place[0]).astype(int), range(-1, 3)
    shares = (np.prod([(x - other) / (node - other) for other in nodes if other != node], axis=0) for node in nodes)
    weights = [np.bincount(index + n, detector.weights() * share, index[-1] + 4) for n, share in enumerate(shares)]
    return int(place[0]) - 1, np.sum(weights, axis=0)
