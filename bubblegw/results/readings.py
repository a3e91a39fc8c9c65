"""The numbers that stand over the Explorer's plot."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from bubblegw.charts.numbers import frequency, pretty, temperature
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.sweep import Sweep
from bubblegw.today.options import T_NUC
from bubblegw.today.transition import Transition

# ui/numbers.js has one of each name.
FORMS: dict[str, Callable[[float], str]] = {
    "number": pretty,
    "frequency": frequency,
    "temperature": temperature,
    "rate": lambda gev: f"{pretty(gev, 2)} GeV",
    "change": lambda percent: "…" if percent != percent else f"{percent:+z.1f}%".replace("-", "−"),
    "share": lambda share: "< 0.1%" if 0 < share < 1e-3 else f"{100 * share:.{1 if 0 < share < 0.0995 else 0}f}%",
    "source": lambda place: ("Collisions", "Sound waves", "Turbulence", "Another source")[min(int(place), 3)],
}


@dataclass(frozen=True)
class Headline:
    """One number over the plot. `of` computes it from a transition or a sweep, and `form` names its format."""

    name: str
    form: str
    of: Callable[[Any], Any]

    def text(self, transition: Any) -> str:
        return FORMS[self.form](self.of(transition))


PEAK = (
    Headline("Peak frequency", "frequency", attrgetter("peak_frequency_hz")),
    Headline("Peak h²Ω", "number", attrgetter("peak_omega_h2")),
)


def headline(result: ExplorerResult) -> list[Headline]:
    transition, reheats, found = result.transition, result.theory.reheats, list(PEAK)
    if reheats:
        found.append(Headline("Reheating to", "temperature", attrgetter("t_reheat_gev")))
    if transition.t_nuc_gev is None or transition.t_star_gev is None:
        found.append(Headline("H* at the collisions", "rate", attrgetter("h_star_gev")))
    else:
        found.append(Headline("T* at the collisions", "temperature", attrgetter("t_star_gev")))
        if T_NUC not in result.given:
            found.append(Headline("T_nuc", "temperature", attrgetter("t_nuc_gev")))
        elif not reheats:
            found.append(Headline("Hubble rate at T_nuc", "rate", attrgetter("h_nuc_gev")))
    if transition.history.thermal:
        symbol, strength = ("α*", "alpha_star") if result.theory.is_for_weak_transitions else ("α", "alpha")
        found += [
            Headline("β/H*", "number", attrgetter("beta_over_h")),
            Headline(symbol, "number", attrgetter(strength)),
        ]
    if result.has_all_sources:
        return [*found, Headline("Highest peak from", "source", _dominant)]
    flat = result.flat.peak[1] if transition.curve.final and result.flat.final else float("nan")
    return [*found, Headline("Against flat space", "change", lambda it: 100 * (_peak_of_shape(it) / flat - 1))]


def _dominant(transition: Transition | Sweep) -> Any:
    return transition.outcome.dominant if isinstance(transition, Sweep) else transition.outcome.dominant[0]


def _peak_of_shape(transition: Transition | Sweep) -> Any:
    height = transition.outcome.collisions.shapes.peak()[1]
    return np.broadcast_to(height, transition.values.shape) if isinstance(transition, Sweep) else float(height[0])
