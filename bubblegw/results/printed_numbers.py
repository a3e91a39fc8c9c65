"""The numbers printed in arXiv:2509.16073, each beside the value that bubblegw computes."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np

from bubblegw.base.checks import Floats, to_float
from bubblegw.charts.numbers import pretty
from bubblegw.collisions.integrals import previews
from bubblegw.collisions.integrals.curve import Curve
from bubblegw.collisions.methods import by_quadrature, minkowski
from bubblegw.history.background import Family
from bubblegw.history.custom import exponential_history
from bubblegw.history.models import Delta, Exponential
from bubblegw.history.nucleation import Nucleation
from bubblegw.today.transition import Transition

_LIMITS = ("one bubble, small k", "two bubbles, small k", "one bubble, large k", "two bubbles, large k")
_SMALL_SINGLE, _SMALL_DOUBLE, _LARGE_SINGLE, _LARGE_DOUBLE = _LIMITS


@dataclass(frozen=True)
class PrintedNumber:
    """One number of the paper. `printed` has the paper's digits, and `why` explains a difference."""

    quantity: str
    printed: str
    computed: float
    why: str = ""

    @property
    def agrees(self) -> bool:
        """Whether the computed value rounds to the printed digits. A fraction is exact, and must be met to five."""
        if "/" in self.printed:
            return math.isclose(self.computed, to_float(self.printed), rel_tol=1e-5)
        last_digit = 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        return abs(self.computed - float(self.printed)) <= last_digit / 2

    @property
    def shown(self) -> tuple[str, str]:
        """The paper's value, and the computed one with more digits."""
        if "/" in self.printed:
            return f"{self.printed} = {pretty(to_float(self.printed), 5)}", pretty(self.computed, 5)
        digits = len(Decimal(self.printed).as_tuple().digits)
        printed = pretty(float(self.printed), digits) if "e" in self.printed else self.printed.replace("-", "−")
        return printed, pretty(self.computed, max(digits + 1, 4))

    @property
    def remark(self) -> str:
        return "Agrees." if self.agrees else self.why or "Differs."


def _limits(curve: Curve) -> Floats:
    return np.r_[curve.small_k, curve.large_k]


def _expansion(model: Nucleation) -> tuple[dict[str, float], dict[str, float]]:
    """Return each limit's value in Minkowski space, and its relative correction per unit of H*/β."""
    history = Family(model).history(100)
    flat = _limits(minkowski(history))
    slopes = (_limits(previews.nlo(history)) / flat - 1) * history.beta_over_h
    return dict(zip(_LIMITS, flat, strict=True)), dict(zip(_LIMITS, slopes, strict=True))


def _delta() -> list[PrintedNumber]:
    flat, slope = _expansion(Delta())
    return [
        PrintedNumber("Minkowski Δ/k³, one bubble, small k", "0.1406", flat[_SMALL_SINGLE]),
        PrintedNumber("Minkowski kΔ, one bubble, large k", "0.09475", flat[_LARGE_SINGLE]),
        PrintedNumber(f"NLO term per H*/β, {_SMALL_SINGLE}", "-0.75", slope[_SMALL_SINGLE]),
        PrintedNumber(f"NLO term per H*/β, {_LARGE_SINGLE}", "-0.94", slope[_LARGE_SINGLE]),
    ]


def _exponential() -> list[PrintedNumber]:
    flat, slope = _expansion(Exponential())
    electroweak = Family(Exponential()).history(140)
    curve, unexpanded = by_quadrature(electroweak), minkowski(electroweak)
    tail = 100 * (1 - curve.small_k.sum() / unexpanded.small_k.sum())
    return [
        *(
            PrintedNumber(f"β̃τ* at Γ̃₀/β̃′⁴ = {pretty(gamma)}", printed, exponential_history(gamma_0=gamma).beta_over_h)
            for gamma, printed in ((1e-15, "31"), (1e-11, "22"), (1e-7, "13"), (10, "4.1"))
        ),
        PrintedNumber(f"Minkowski Δ/k³, {_SMALL_SINGLE}", "0.2792", flat[_SMALL_SINGLE]),
        PrintedNumber(f"Minkowski Δ/k³, {_SMALL_DOUBLE}", "0.1028", flat[_SMALL_DOUBLE]),
        PrintedNumber(f"Minkowski πkΔ, {_LARGE_SINGLE}", "1/3", math.pi * flat[_LARGE_SINGLE]),
        PrintedNumber(f"Minkowski k²Δ, {_LARGE_DOUBLE}", "4/35", flat[_LARGE_DOUBLE]),
        PrintedNumber(
            f"NLO term per H*/β, {_SMALL_SINGLE}",
            "12",
            slope[_SMALL_SINGLE],
            "The text quotes the magnitude. The paper's own formula gives the computed value, with its minus sign.",
        ),
        PrintedNumber(
            f"NLO term per H*/β, {_LARGE_SINGLE}",
            "11",
            slope[_LARGE_SINGLE],
            "The text quotes the magnitude, and it prints γc₁ where the paper's full integrals give (γ − 1)c₁.",
        ),
        PrintedNumber(
            f"NLO term per H*/β, {_SMALL_DOUBLE}",
            "-8.454",
            slope[_SMALL_DOUBLE],
            "Printed as 5.636c₂. The full integrals also give a term in c₁, which we keep.",
        ),
        PrintedNumber(
            f"NLO term per H*/β, {_LARGE_DOUBLE}",
            "-6",
            slope[_LARGE_DOUBLE],
            "Printed as 4c₂. The full integrals also give (γ − 3/2)c₁, which nearly cancels it.",
        ),
        PrintedNumber(
            "Fall of the peak at β/H* = 140, in %",
            "10",
            100 * (1 - curve.peak[1] / unexpanded.peak[1]),
            f"The paper's rough estimate fits the small-k tail, which falls by {pretty(tail, 2)}%.",
        ),
    ]


def _today() -> list[PrintedNumber]:
    computed = Transition(beta_over_h=100, alpha_star=0.01, t_star=100, g_star=100)
    return [
        PrintedNumber("Redshift a*/a₀", "8.0e-16", float(computed.plasma.scale_factor(100.0))),
        PrintedNumber("Today's frequency of f* = H*, in Hz", "1.65e-5", 2 * math.pi * computed.hubble_frequency_hz),
        PrintedNumber(
            "Today's h²Ω over Ω*",
            "1.67e-5",
            computed.dilution,
            "The cause is probably rounding. We derive the value from the temperature of the microwave background.",
        ),
        PrintedNumber(
            "H*, in GeV",
            "6.9e-14",
            computed.h_star_gev,
            "We use H = π√(g*/90) T²/M with the reduced Planck mass, as the paper's frequency above also does.",
        ),
    ]


@cache
def printed_numbers() -> dict[str, list[PrintedNumber]]:
    """Return the numbers by topic. In the remarks, c₁ and c₂ are c_NL1 and c_NL2, and γ is Euler's constant."""
    return {
        "Delta nucleation": _delta(),
        "Exponential nucleation": _exponential(),
        "Today, from T* = 100 GeV and g* = 100": _today(),
    }
