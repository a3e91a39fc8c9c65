"""The charts of a posterior's contours, of its best fit over the data, and of a forecast's errors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from bubblegw.base.checks import Floats
from bubblegw.charts import spectrum
from bubblegw.charts.marks import BLUE, GREY, INK, RED, Area, Axis, Chart, Line, Mark, Points, Values
from bubblegw.charts.reach import AXES, region
from bubblegw.inference.priors import LogUniform, Uniform
from bubblegw.inference.pulsars import PulsarData

TITLES = {name: axis.title for name, axis in AXES.items()} | {
    "r_star_h": "<i>R</i><sub>*</sub><i>H</i>",
    "t_star": "<i>T</i><sub>*</sub> [GeV]",
    "t_perc": "<i>T</i><sub>p</sub> [GeV]",
    "h_nuc": "<i>H</i><sub>nuc</sub> [GeV]",
    "kappa": "<i>κ</i>",
    "v_wall": "<i>v</i><sub>w</sub>",
    "log10_amplitude_binaries": "log<sub>10</sub><i>A</i> of the binaries",
    "gamma_binaries": "<i>γ</i> of the binaries",
}
LEVELS = (0.95, 0.68)
_BINS, _SMOOTHING = 60, 1.3  # the bins across the samples, and the Gaussian filter's width in bins
_STRIP = (1.02, 1.2)  # where a marginal is drawn, beside a prior that runs from 0 to 1


def product_title(powers: Mapping[str, float], titles: Mapping[str, str]) -> str:
    """Return a product of the parameters' powers as the title of an axis."""
    factors = ((titles[name].removesuffix(" [GeV]"), round(power, 2)) for name, power in powers.items())
    shown = (f"({title})<sup>{power:g}</sup>" if power != 1 else title for title, power in factors if power)
    return f"[{' '.join(shown).replace('<sup>-', '<sup>−')}]"


@dataclass(frozen=True, eq=False)
class Side:
    """One parameter of a posterior's plot.

    Its samples (`places`) and its best fit are given as positions in the prior, which runs from 0 to 1.
    """

    prior: Uniform
    title: str
    places: Floats
    best: float

    @property
    def is_log(self) -> bool:
        return isinstance(self.prior, LogUniform)

    @property
    def window(self) -> tuple[float, float]:
        """The part of the prior that is shown: all of a log-uniform prior, and otherwise the range of the samples."""
        return (0.0, 1.0) if self.is_log else self.sampled

    @property
    def sampled(self) -> tuple[float, float]:
        """The range of positions that holds 99.9% of the samples, with a margin on both sides."""
        low, high = np.quantile(self.places, [5e-4, 1 - 5e-4])
        return max(low - (high - low) / 8, 0), min(high + (high - low) / 8, 1)

    def value(self, place: Any) -> Any:
        """Return the parameter's value at a position, which may lie outside the prior."""
        low, high = self.prior.low, self.prior.high
        return low * (high / low) ** place if self.is_log else low + (high - low) * place

    def along(self, fraction: Any) -> Any:
        """Return the parameter's value at a fraction of the `window`."""
        return self.value(self.window[0] + np.asarray(fraction) * (self.window[1] - self.window[0]))

    def nodes(self) -> Floats:
        """Return the centres of the bins. The outer two are moved to the edges, so that a contour can reach them."""
        edges = np.linspace(*self.sampled, _BINS + 1)
        return self.value(np.r_[edges[0], (edges[1:-2] + edges[2:-1]) / 2, edges[-1]])

    def marginal(self) -> Floats:
        """Return the marginal density at the `nodes`, normalised to a peak of 1."""
        density = gaussian_filter(np.histogram(self.places, _BINS, self.sampled)[0].astype(float), _SMOOTHING)
        return density / density.max()

    def axis(self, reach: float) -> Axis:
        low, high = map(float, self.along([0, 1]))
        return Axis(self.title, (low, float(self.along(reach))), self.is_log, _ticks(low, high, self.is_log))


def _ticks(low: float, high: float, is_log: bool) -> tuple[float, ...]:
    """Return a few round numbers from `low` to `high`."""
    if is_log and high > 4 * low:
        steps, decades = (1, 2, 5) if high < 200 * low else (1,), np.log10([low, high])
        powers = range(math.floor(decades[0]), math.ceil(decades[1]) + 1, math.ceil(np.ptp(decades) / 7))
        ticks = [float(f"{step}e{power}") for power in powers for step in steps]
    else:
        unit = 10.0 ** math.floor(math.log10((high - low) / 3))
        step = next(unit * n for n in (1, 2, 5, 10) if (high - low) / (unit * n) < 6)
        ticks = [float(f"{n * step:.10g}") for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    return tuple(tick for tick in ticks if low - 1e-9 * abs(low) <= tick <= high + 1e-9 * abs(high))


def marginal(x: Side) -> Chart:
    """Return the chart of a single parameter's posterior."""
    at, density = x.nodes(), x.marginal()
    marks = [
        Area(np.r_[at[0], at, at[-1]], np.r_[0, density, 0], 0.2, colour=BLUE, name="Posterior", legend=False),
        Line(at, density, colour=BLUE, name="Posterior"),
        Line(np.full(2, x.value(x.best)), np.array([0, 1.05]), "dash", 1.5, colour=RED, name="Best fit"),
    ]
    return Chart(x.axis(1), Axis("Posterior density", (0, 1.05), log=False), marks, name="posterior")


def contours(x: Side, y: Side) -> Chart:
    """Return the chart of the 68% and 95% regions of two parameters.

    A frame marks the edges of the priors, and each parameter's marginal is drawn outside it.
    """
    counts = np.histogram2d(y.places, x.places, _BINS, (y.sampled, x.sampled))[0]
    density = gaussian_filter(counts, _SMOOTHING) + 1e-3
    falling = np.sort(density, axis=None)[::-1]
    marks: list[Mark] = []
    for probability in LEVELS:
        level = falling[np.searchsorted(np.cumsum(falling), probability * falling.sum())]
        style: dict[str, Any] = {"name": f"{probability:.0%}", "colour": BLUE}
        area, line = region(x.nodes(), y.nodes(), density, level, 0.22, (x.is_log, y.is_log), **style, legend=False)
        marks += [area, Line(line.x, line.y, "solid" if probability < 0.9 else "dot", **style)]
    frame = x.along([0, 1, 1]), y.along([1, 1, 0])
    marks += [Line(*frame, width=1, colour=GREY), *_strip(x, y, is_across=True), *_strip(y, x, is_across=False)]
    marks.append(Points(x.value(np.array([x.best])), y.value(np.array([y.best])), size=9, colour=RED, name="Best fit"))
    return Chart(x.axis(_STRIP[1] + 0.02), y.axis(_STRIP[1] + 0.02), [*marks, _to_click(x, y)], name="posterior")


def _strip(own: Side, other: Side, is_across: bool) -> list[Mark]:
    """Return the marks of one parameter's marginal, in the strip beside the frame."""
    at, order = own.nodes(), 1 if is_across else -1
    heights = other.along(_STRIP[0] + (_STRIP[1] - _STRIP[0]) * np.r_[0, own.marginal(), 0])
    first, second = (np.r_[at[0], at, at[-1]], heights)[::order]
    style: dict[str, Any] = {"colour": BLUE, "name": f"Marginal of {own.prior.name}", "legend": False}
    return [Area(first, second, 0.22, **style), Line(first[1:-1], second[1:-1], width=1.5, **style)]


def _to_click(x: Side, y: Side) -> Values:
    """Return an invisible grid of the density, which lets the user click on any point of the posterior."""
    bins = 2 * _BINS
    density = gaussian_filter(np.histogram2d(y.places, x.places, bins, (y.window, x.window))[0], 1)
    middles = (np.arange(bins) + 0.5) / bins
    return Values(x.along(middles), y.along(middles), density / density.max(), name="Density", legend=False)


def best_fit(data: PulsarData, f: Floats, spectra: Floats, lines: Mapping[str, Floats]) -> Chart:
    """Return the chart of the best-fitting spectrum and the posterior's 90% band, over the pulsar data.

    `spectra` holds samples as [sample, frequency]. The first of `lines` is the best fit, and the rest are its parts.
    """
    low, high = np.quantile(spectra, [0.05, 0.95], axis=0)
    marks: list[Mark] = [
        Area(np.r_[f, f[::-1]], np.r_[low, high[::-1]], 0.22, colour=BLUE, name="90% of the posterior")
    ]
    dashes: tuple[Any, ...] = ("solid", "dash", "dot")
    for dash, (name, omega) in zip(dashes, lines.items(), strict=False):
        marks.append(Line(f, omega, dash, 2.6 if dash == "solid" else 1.6, colour=RED, name=name))
    lowest, _, highest = data.intervals()
    limits = float(np.min(np.where(lowest > 0, lowest, highest / 10))) / 5, 5 * float(highest.max())
    axes = (
        Axis(spectrum.FREQUENCY.title, (f[0], f[-1]), named=_ticks(f[0], f[-1], True)),
        Axis(spectrum.OMEGA.title, limits),
    )
    return Chart(*axes, [*marks, *spectrum.pulsar_bins(data, 6)], name="best-fit")


def ellipses(titles: Sequence[str], covariance: Floats) -> Chart:
    """Return the chart of a forecast's errors in the logarithms of the parameters, around their true values.

    It shows the 68% and 95% ellipses of two parameters, or the Gaussian likelihood of one.
    """
    reach = 3 * np.sqrt(np.diag(covariance))
    axes = [Axis(f"Δ ln {title}", (-end, end), log=False) for title, end in zip(titles, reach.tolist(), strict=True)]
    if len(titles) == 1:
        x = np.linspace(-3, 3, 121)
        line = Line(x * reach[0] / 3, np.exp(-(x**2) / 2), colour=BLUE, name="Likelihood")
        return Chart(axes[0], Axis("Likelihood", (0, 1.05), log=False), [line], name="errors")
    turn, marks = np.linspace(0, 2 * np.pi, 201), list[Mark]()
    sizes, directions = np.linalg.eigh(covariance)
    for probability in LEVELS:
        radii = np.sqrt(-2 * math.log(1 - probability) * np.abs(sizes))
        x, y = directions * radii @ np.array([np.cos(turn), np.sin(turn)])
        style: dict[str, Any] = {"name": f"{probability:.0%}", "colour": BLUE}
        marks += [Area(x, y, 0.22, **style, legend=False), Line(x, y, "solid" if probability < 0.9 else "dot", **style)]
    truth = Points(np.zeros(1), np.zeros(1), size=9, colour=RED, name="Truth")
    return Chart(axes[0], axes[1], [*marks, truth], name="errors")


def over_the_noise(f: Floats, truth: Floats, others: Sequence[Line], noises: Mapping[str, Floats]) -> Chart:
    """Return the chart of the true spectrum and the other theories' best fits, over the noise and the foregrounds."""
    dashes: tuple[Any, ...] = ("solid", "dash", "dot")
    behind = [
        Line(f, np.maximum(omega, 1e-30), dash, 1.4, colour=INK if dash == "solid" else GREY, name=name)
        for dash, (name, omega) in zip(dashes, noises.items(), strict=False)
    ]
    lowest_noise, peak = next(iter(noises.values())).min(), truth.max()
    limits = max(min(lowest_noise, peak) / 300, 1e-30), 300 * max(lowest_noise, peak)
    axes = Axis(spectrum.FREQUENCY.title, (f[0], f[-1])), Axis(spectrum.OMEGA.title, limits)
    return Chart(*axes, [*behind, Line(f, truth, width=7, colour=f"{GREY}99", name="Truth"), *others], name="forecast")
