"""The lessons' charts: a part that stands still, and a frame for each position of one control."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.charts import shape, spectrum
from bubblegw.charts.marks import BLUE, BROWN, GREEN, GREY, INK, PURPLE, RED, Area, Axis, Chart, Label, Line, Mark
from bubblegw.charts.numbers import frequency, pretty, temperature
from bubblegw.collisions.family_tables import family_table
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.methods import by_quadrature, refinement
from bubblegw.collisions.shipped import decays
from bubblegw.collisions.theories import THEORIES
from bubblegw.detectors import DETECTORS
from bubblegw.history import bubbles
from bubblegw.history.background import Family
from bubblegw.history.rates import LATEST
from bubblegw.jobs.dispatch import Pending
from bubblegw.today.transitions import Transitions, outcomes_of, outlines_of, snrs_of

ALPHA_STAR = 0.1  # the strongest transition that the model is trusted for
T_STAR = 1000.0  # GeV, while β/H* is swept
SEED = 1

SHAPE_K = np.geomspace(0.04, 40, 73)
FLIGHT_K = np.geomspace(0.01, 10, 73)
SOUND_K, WALL_SPEEDS = np.geomspace(3e-3, 3e3, 73), np.arange(5, 101) / 100
WIDE_K = 10 ** np.concatenate([[-12, -4, -2, -1.5], np.linspace(-1, 1.5, 41), [2, 3, 16]])


@dataclass(frozen=True, eq=False)
class Track:
    """What moves, with x and y as [frame, point]. A trail joins the points of all frames so far."""

    x: Floats
    y: Floats
    kind: Literal["line", "dots", "trail"] = "line"
    colour: str = RED
    width: float = 4.0


@dataclass(frozen=True, eq=False)
class Picture:
    """Circles in the unit square: the bubbles, with `radii` as [frame, bubble], and the Hubble radius."""

    x: Floats
    y: Floats
    radii: Floats
    hubble_radius: Floats
    glow: Floats | None = None  # of the walls that have collided and fly on, from 0 to 1, as [frame, bubble]


@dataclass(frozen=True, eq=False)
class Stops:
    """A second control with a few positions. `tracks` and `readings` have an entry for each of its `names`."""

    names: Sequence[str]
    start: int
    tracks: Sequence[Track]
    readings: Mapping[str, Sequence[str]]
    glow_powers: Sequence[float | None]  # to which the picture's glow is raised; None hides collided walls


@dataclass(frozen=True, eq=False)
class Frames:
    """`values` are the control's positions, `readings` named numbers, and `caveats` warnings, one for each frame.

    The first reading is the control's own.
    """

    chart: Chart
    values: Floats
    tracks: Sequence[Track]
    readings: Mapping[str, Sequence[str]]
    caveats: Sequence[str] = ()
    picture: Picture | None = None
    stops: Stops | None = None


def _rounded(values: Floats, digits: int) -> Floats:
    return np.unique([float(f"{value:.{digits}g}") for value in values])


@lru_cache(maxsize=8)
def beta_over_h_steps(family: Family) -> tuple[float, ...]:
    """Values of β/H*, from just above the model's bound."""
    return tuple(np.union1d(_rounded(np.geomspace(1.006 * family.allowed.low, 1000, 120), 3), [20]).tolist())


TEMPERATURES = tuple(_rounded(np.logspace(-2, 10, 145), 2).tolist())
WAVENUMBERS = _rounded(np.logspace(-2, 2, 161), 3)


def _dots(x: Floats, y: Floats, colour: str = RED) -> Track:
    return Track(x[:, None], y[:, None], "dots", colour, 13)


def _cursor(x: Floats, axis: Axis) -> Track:
    return Track(np.c_[x, x], np.tile(axis.limits, (len(x), 1)), colour=GREY, width=1.2)


def _in_legend(name: str) -> Line:
    """The legend's entry for the track that moves."""
    return Line(np.full(1, np.nan), np.full(1, np.nan), width=4, name=name, colour=RED)


def _texts(values: Floats, form: str) -> list[str]:
    return [format(value, form).replace("-", "−") for value in values]


def collisions(family: Family, beta_over_h: float) -> Frames:
    """Bubbles grow in a slice, and the false vacuum is counted in it."""
    history = family.history(beta_over_h)
    rate, t = history.rate, np.linspace(*bubbles.duration(history.rate), 121)
    seen = bubbles.random_slice(rate, SEED)
    counted, expected, spread = seen.false_fraction(t), np.exp(-rate.volume(t)), 2 * bubbles.scatter(rate, t)
    hubble_radius = history.expansion.hubble_radius(t) / bubbles.SIDE
    band = np.clip(np.r_[expected + spread, (expected - spread)[::-1]], 0, 1)
    marks = [
        Area(np.r_[t, t[::-1]], band, 0.2, name="Chance (2σ)", colour=BLUE),
        Line(t, expected, name="Expected", colour=BLUE),
        _in_legend("Counted"),
    ]
    time = Axis("conformal time <i>β</i>(<i>τ</i> − <i>τ</i><sub>*</sub>)", (t[0], t[-1]), log=False)
    fraction = Axis("share in the false vacuum", (-0.03, 1.03), log=False)
    return Frames(
        Chart(time, fraction, marks),
        t,
        [_cursor(t, fraction), Track(t[:, None], counted[:, None], "trail", width=3), _dots(t, counted)],
        {
            "Time β(τ − τ*)": _texts(t, "+.2f"),
            "False vacuum, counted": _texts(counted, ".1%"),
            "Expected, exp(−I₁)": _texts(expected, ".1%"),
            "Hubble radius / picture": [pretty(radius, 2) for radius in hubble_radius],
        },
        picture=Picture(seen.x / bubbles.SIDE, seen.y / bubbles.SIDE, seen.radii(t) / bubbles.SIDE, hubble_radius),
    )


def _exact(theory: str, family: Family, beta_over_h: float) -> Curve:
    history = THEORIES[theory].history(family, beta_over_h, decays.ALPHA)
    if not (curve := by_quadrature(history)).final:
        raise Pending(refinement(history))
    return curve


def flight(family: Family, beta_over_h: float) -> Frames:
    """The same bubbles, whose walls fly on and fade, beside the spectrum for each way of fading."""
    fly, fade, vanish = (_exact(theory, family, beta_over_h) for theory in ("bulk-flow", "dissipative", "envelope"))
    exact = {n: curve.total_at(FLIGHT_K) for n, curve in ((0.0, fly), (1.0, fade), (math.inf, vanish))}
    spectra = dict(sorted((decays.at_other_decays(family, beta_over_h, FLIGHT_K) | exact).items()))
    history = THEORIES["envelope"].history(family, beta_over_h, decays.ALPHA)
    rate, (first, last) = history.rate, bubbles.duration(history.rate)
    t, k = np.linspace(first, last + 7, 121), shape.DRAWN_K[fly.last_k >= shape.DRAWN_K]
    seen, volume = bubbles.random_slice(rate, SEED), rate.volume(np.minimum(t, rate.span[1]))
    glow = (seen.reach / np.maximum(t[:, None] - seen.born, seen.reach)) ** 2  # a fixed energy on a growing sphere
    marks = [
        Line(k, fly.total_at(k), "dot", 2, name="Walls fly on", colour=GREEN),
        Line(shape.DRAWN_K, vanish.total_at(shape.DRAWN_K), "dash", 2, name="Walls vanish", colour=BLUE),
        _in_legend("At this n"),
    ]
    ends = {0: "n = 0: bulk flow", 1: "n = 1: gauge theories", math.inf: "n = ∞: envelope"}
    stops = Stops(
        [ends.get(n, f"n = {n:g}") for n in spectra],
        list(spectra).index(1),
        [Track(np.tile(FLIGHT_K, (len(spectra), 1)), np.array(list(spectra.values())))],
        {
            "Energy kept at twice r_c": [f"{0.5**n:.0%}" for n in spectra],
            "Δ at k = 0.01β, over the envelope's": [
                pretty(each[0] / spectra[math.inf][0], 2) for each in spectra.values()
            ],
        },
        [1 + n / 2 if math.isfinite(n) else None for n in spectra],
    )
    hubble_radius = history.expansion.hubble_radius(np.minimum(t, LATEST)) / bubbles.SIDE
    return Frames(
        Chart(
            replace(shape.WAVENUMBER, limits=(FLIGHT_K[0], FLIGHT_K[-1])),
            replace(shape.DELTA, limits=(1e-7, 0.3)),
            marks,
        ),
        t,
        [],
        {"Time β(τ − τ*)": _texts(t, "+.2f"), "Energy still in the vacuum": _texts(np.exp(-volume), ".0%")},
        picture=Picture(
            seen.x / bubbles.SIDE, seen.y / bubbles.SIDE, seen.radii(t) / bubbles.SIDE, hubble_radius, glow
        ),
        stops=stops,
    )


def slopes(family: Family, beta_over_h: float) -> Frames:
    """A tangent slides along Δ."""
    curve, k = by_quadrature(family.history(beta_over_h)), WAVENUMBERS
    total, step, arms = curve.total_at(k), 1.001, np.array([0.4, 2.5])
    slope = np.log(curve.total_at(k * step) / curve.total_at(k / step)) / (2 * np.log(step))
    low, high = np.array([1e-3, 1.2]), np.array([0.4, 1e3])
    rising, falling = curve.small_k.sum(), curve.large_k[0]
    marks = [
        Line(shape.DRAWN_K, curve.total_at(shape.DRAWN_K), width=4, name="Exact", colour=RED),
        Line(low, rising * low**3, "dash", 1.6, name="Long waves: k³", colour=BLUE),
        Line(high, falling / high, "dashdot", 1.6, name="Short waves: 1/k", colour=GREEN),
    ]
    return Frames(
        Chart(shape.WAVENUMBER, shape.DELTA, marks),
        k,
        [Track(k[:, None] * arms, total[:, None] * arms ** slope[:, None], colour=INK, width=2), _dots(k, total, INK)],
        {
            "Wavenumber k/β": [pretty(x) for x in k],
            "Wavelength, in c/β": [pretty(2 * np.pi / x) for x in k],
            "Δ": [pretty(value) for value in total],
            "Slope of the tangent": _texts(slope, "+.2f"),
        },
    )


def pairs(family: Family, beta_over_h: float) -> Frames:
    """The single- and double-bubble parts, read off at one k."""
    curve, k = by_quadrature(family.history(beta_over_h)), WAVENUMBERS
    (single, double), drawn = curve.at(k)[0], curve.at(shape.DRAWN_K)[0]
    marks = [
        Line(shape.DRAWN_K, drawn.sum(axis=0), width=4, name="Both", colour=RED),
        *shape.signed(shape.DRAWN_K, drawn[0], "One bubble", colour=BLUE),
        *shape.signed(shape.DRAWN_K, drawn[1], "Two bubbles", colour=GREEN, dash="dash"),
    ]
    return Frames(
        Chart(shape.WAVENUMBER, shape.DELTA, marks),
        k,
        [_cursor(k, shape.DELTA), _dots(k, single, BLUE), _dots(k, np.abs(double), GREEN)],
        {
            "Wavenumber k/β": [pretty(x) for x in k],
            "Δ": [pretty(value) for value in single + double],
            "From one bubble": _texts(single / (single + double), ".1%"),
            "From two bubbles": _texts(double / (single + double), ".1%"),
        },
    )


def expansion(family: Family, values: Sequence[float]) -> Frames:
    """Δ at each β/H*, against flat space."""
    table, beta_over_h = family_table(family), np.array(values)
    flat, curves = table.curve(np.inf), [table.curve(value) for value in values]
    k, height = np.array([curve.peak for curve in curves]).T
    small_k = np.array([curve.small_k.sum() for curve in curves])
    marks = [Line(SHAPE_K, flat.total_at(SHAPE_K), "dash", name="Flat space", colour=INK), _in_legend("Expanding")]
    across = replace(shape.WAVENUMBER, limits=(SHAPE_K[0], SHAPE_K[-1]))
    return Frames(
        Chart(across, Axis("Δ", (0, 1.12 * max(height.max(), flat.peak[1])), log=False), marks),
        beta_over_h,
        [Track(np.tile(SHAPE_K, (len(k), 1)), np.array([c.total_at(SHAPE_K) for c in curves])), _dots(k, height)],
        {
            "Speed β/H*": [pretty(value, 6) for value in values],
            "Peak at k/β": _texts(k, ".2f"),
            "Peak against flat space": _texts(height / flat.peak[1] - 1, "+.1%"),
            "Long waves against flat space": _texts(small_k / flat.small_k.sum() - 1, "+.1%"),
        },
    )


def ceiling(family: Family, values: Sequence[float]) -> Frames:
    """Today's spectrum at each β/H*, under the highest peak that the model allows."""
    transitions, slowest = (
        Transitions(model=family.model, beta_over_h=beta_over_h, alpha_star=ALPHA_STAR, t_star=T_STAR)
        for beta_over_h in (np.array(values), family.allowed.low * (1 + 1e-6))
    )
    highest = float(slowest.peak_omega_h2)
    name = f"Highest peak: β/H* → {pretty(family.allowed.low)}"
    marks = [
        Line(np.array(spectrum.FREQUENCY.limits), np.full(2, highest), "dash", 1.6, colour=INK),
        Label(1e-4, 2.5 * highest, "above", name=name, colour=INK),
    ]
    return _over_detectors(transitions, np.array(values), {"Speed β/H*": [pretty(value, 6) for value in values]}, marks)


def temperatures(family: Family, beta_over_h: float, values: Sequence[float]) -> Frames:
    """Today's spectrum at each T_nuc."""
    transitions = Transitions(model=family.model, beta_over_h=beta_over_h, alpha_star=ALPHA_STAR, t_nuc=values)
    return _over_detectors(transitions, np.array(values), {"Temperature T_nuc": [temperature(t) for t in values]}, [])


def energy(family: Family, beta_over_h: float) -> Frames:
    """Today's spectrum at each wall speed, beside that of walls that run away."""
    same: dict[str, Any] = {
        "model": family.model,
        "beta_over_h": beta_over_h,
        "alpha_star": ALPHA_STAR,
        "t_star": T_STAR,
    }
    held, runaway = Transitions(**same, v_wall=WALL_SPEEDS), Transitions(**same)
    ((_, outcome),), (f, total) = outcomes_of(held), outlines_of(held, SOUND_K)
    sound, turbulence = (outcome.sources[name].at(np.log(f)) for name in ("sound_waves", "turbulence"))
    tracks = {
        "Total": Track(f, total, colour=f"{RED}80", width=7),
        "Sound waves": Track(f, sound, colour=PURPLE, width=2),
        "Turbulence": Track(f, turbulence, colour=BROWN, width=2),
    }
    marks = [
        *spectrum.detector_curves(("LISA", "DECIGO", "BBO")),
        Line(*outlines_of(runaway, WIDE_K), "dash", name="If the walls ran away", colour=INK),
        *(replace(_in_legend(name), colour=each.colour, width=each.width) for name, each in tracks.items()),
    ]
    across = replace(spectrum.FREQUENCY, limits=(float(f.min()), float(f.max())))
    top = 30 * float(np.max([total.max(), runaway.peak_omega_h2]))
    shares = held.energy_budget
    return Frames(
        Chart(across, replace(spectrum.OMEGA, limits=(top / 1e10, top)), marks),
        WALL_SPEEDS,
        list(tracks.values()),
        {
            "Wall speed": [f"{speed:.2f} c" for speed in WALL_SPEEDS],
            "Energy in motion": _texts(shares["fluid_motion"], ".1%"),
            "Energy in heat": _texts(shares["heat"], ".1%"),
            "The flow is a": held.regime.tolist(),
        },
    )


def _over_detectors(
    transitions: Transitions, values: Floats, control: dict[str, list[str]], marks: Sequence[Mark]
) -> Frames:
    f, height = transitions.peak_frequency_hz, transitions.peak_omega_h2
    shown = {name: DETECTORS[name] for name in spectrum.PAPER_CURVES if name in DETECTORS}
    seen = dict(zip(shown, snrs_of(transitions, list(shown.values())) >= 1, strict=True))
    frames = range(len(values))
    path = Line(f, height, "dot", 1.6, name="Path of the peak", colour=RED)
    return Frames(
        spectrum.chart([*spectrum.detector_curves(), _in_legend("Exact"), path, *marks]),
        values,
        [Track(*outlines_of(transitions, WIDE_K)), _dots(f, height)],
        control
        | {
            "Peak frequency": [frequency(hz) for hz in f],
            "Peak h²Ω": [pretty(value, 2) for value in height],
            "Signal-to-noise above 1": [", ".join(name for name in seen if seen[name][n]) or "nowhere" for n in frames],
        },
        ["; ".join(text for text, applies in transitions.caveats.items() if applies[n]) for n in frames],
    )
