"""The numbers printed in arXiv:2509.16073, each beside ours."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np

from bubblegw.charts.numbers import pretty
from bubblegw.checks import Floats, to_float
from bubblegw.history.custom import exponential_history
from bubblegw.history.history import Family
from bubblegw.history.models import Delta, Exponential, Nucleation
from bubblegw.integrals import previews
from bubblegw.integrals.curve import Curve
from bubblegw.methods import by_quadrature, minkowski
from bubblegw.today.transition import Transition

_LIMITS = ("one bubble, small k", "two bubbles, small k", "one bubble, large k", "two bubbles, large k")
_SMALL_SINGLE, _SMALL_DOUBLE, _LARGE_SINGLE, _LARGE_DOUBLE = _LIMITS


@dataclass(frozen=True)
class Number:
    """`printed` has the paper's digits. `why` explains a difference."""

    quantity: str
    printed: str
    ours: float
    why: str = ""

    @property
    def agrees(self) -> bool:
        """Whether ours rounds to the printed digits. A fraction is exact, and must be met to five."""
        if "/" in self.printed:
            return math.isclose(self.ours, to_float(self.printed), rel_tol=1e-5)
        last_digit = 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        return abs(self.ours - float(self.printed)) <= last_digit / 2

    @property
    def shown(self) -> tuple[str, str]:
        """The paper's value, and ours with more digits."""
        if "/" in self.printed:
            return f"{self.printed} = {pretty(to_float(self.printed), 5)}", pretty(self.ours, 5)
        digits = len(Decimal(self.printed).as_tuple().digits)
        printed = pretty(float(self.printed), digits) if "e" in self.printed else self.printed.replace("-", "−")
        return printed, pretty(self.ours, max(digits + 1, 4))

    @property
    def remark(self) -> str:
        return "Agrees." if self.agrees else self.why or "Differs."


def _limits(curve: Curve) -> Floats:
    return np.r_[curve.small_k, curve.large_k]


def _expansion(model: Nucleation) -> tuple[dict[str, float], dict[str, float]]:
    """Each limit's Minkowski value, and its relative correction per H*/β."""
    history = Family(model).history(100)
    flat = _limits(minkowski(history))
    slopes = (_limits(previews.nlo(history)) / flat - 1) * history.beta_over_h
    return dict(zip(_LIMITS, flat, strict=True)), dict(zip(_LIMITS, slopes, strict=True))


def _delta() -> list[Number]:
    flat, slope = _expansion(Delta())
    return [
        Number("Minkowski Δ/k³, one bubble, small k", "0.1406", flat[_SMALL_SINGLE]),
        Number("Minkowski kΔ, one bubble, large k", "0.09475", flat[_LARGE_SINGLE]),
        Number(f"NLO term per H*/β, {_SMALL_SINGLE}", "-0.75", slope[_SMALL_SINGLE]),
        Number(f"NLO term per H*/β, {_LARGE_SINGLE}", "-0.94", slope[_LARGE_SINGLE]),
    ]


def _exponential() -> list[Number]:
    flat, slope = _expansion(Exponential())
    electroweak = Family(Exponential()).history(140)
    curve, unexpanded = by_quadrature(electroweak), minkowski(electroweak)
    tail = 100 * (1 - curve.small_k.sum() / unexpanded.small_k.sum())
    return [
        *(
            Number(f"β̃τ* at Γ̃₀/β̃′⁴ = {pretty(gamma)}", printed, exponential_history(gamma_0=gamma).beta_over_h)
            for gamma, printed in ((1e-15, "31"), (1e-11, "22"), (1e-7, "13"), (10, "4.1"))
        ),
        Number(f"Minkowski Δ/k³, {_SMALL_SINGLE}", "0.2792", flat[_SMALL_SINGLE]),
        Number(f"Minkowski Δ/k³, {_SMALL_DOUBLE}", "0.1028", flat[_SMALL_DOUBLE]),
        Number(f"Minkowski πkΔ, {_LARGE_SINGLE}", "1/3", math.pi * flat[_LARGE_SINGLE]),
        Number(f"Minkowski k²Δ, {_LARGE_DOUBLE}", "4/35", flat[_LARGE_DOUBLE]),
        Number(
            f"NLO term per H*/β, {_SMALL_SINGLE}",
            "12",
            slope[_SMALL_SINGLE],
            "The text quotes the size. The paper's own formula gives our value, with its minus sign.",
        ),
        Number(
            f"NLO term per H*/β, {_LARGE_SINGLE}",
            "11",
            slope[_LARGE_SINGLE],
            "The text quotes the size, and from the paper's full integrals we find (γ − 1)c₁ where it prints γc₁.",
        ),
        Number(
            f"NLO term per H*/β, {_SMALL_DOUBLE}",
            "-8.454",
            slope[_SMALL_DOUBLE],
            "Printed as 5.636c₂. The full integrals also give a term in c₁, which we keep.",
        ),
        Number(
            f"NLO term per H*/β, {_LARGE_DOUBLE}",
            "-6",
            slope[_LARGE_DOUBLE],
            "Printed as 4c₂. The full integrals also give (γ − 3/2)c₁, which nearly cancels it.",
        ),
        Number(
            "Fall of the peak at β/H* = 140, in %",
            "10",
            100 * (1 - curve.peak[1] / unexpanded.peak[1]),
            f"The paper's round estimate suits the small-k tail, which falls by {pretty(tail, 2)}%.",
        ),
    ]


def _today() -> list[Number]:
    ours = Transition(beta_over_h=100, alpha_star=0.01, t_star=100, g_star=100)
    return [
        Number("Redshift a*/a₀", "8.0e-16", float(ours.plasma.scale_factor(100.0))),
        Number("Today's frequency of f* = H*, in Hz", "1.65e-5", 2 * math.pi * ours.hubble_frequency_hz),
        Number(
            "Today's h²Ω over Ω*",
            "1.67e-5",
            ours.dilution,
            "Most likely rounding in the constants. We derive it from the temperature of the microwave background.",
        ),
        Number(
            "H*, in GeV",
            "6.9e-14",
            ours.h_star_gev,
            "We use H = π√(g*/90) T²/M with the reduced Planck mass, as the paper's frequency above also does.",
        ),
    ]


@cache
def printed_numbers() -> dict[str, list[Number]]:
    """By topic. In the remarks, c₁ and c₂ are the paper's c_NL1 and c_NL2, and γ is Euler's constant."""
    return {
        "Delta nucleation": _delta(),
        "Exponential nucleation": _exponential(),
        "Today, from T* = 100 GeV and g* = 100": _today(),
    }
