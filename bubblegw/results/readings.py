"""The numbers that stand over the Explorer's plot."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from bubblegw.charts.numbers import frequency, pretty, temperature
from bubblegw.results.explorer import ExplorerResult
from bubblegw.results.sweep import Sweep
from bubblegw.today.redshift import T_NUC
from bubblegw.today.transition import Transition

# ui/numbers.js has one of each name.
FORMS: dict[str, Callable[[float], str]] = {
    "number": pretty,
    "frequency": frequency,
    "temperature": temperature,
    "rate": lambda gev: f"{pretty(gev, 2)} GeV",
    "change": lambda percent: "…" if percent != percent else f"{percent:+z.1f}%".replace("-", "−"),
}


@dataclass(frozen=True)
class Reading:
    """`of` takes a transition or a sweep."""

    name: str
    form: str
    of: Callable[[Any], Any]

    def text(self, transition: Any) -> str:
        return FORMS[self.form](self.of(transition))


PEAK = (
    Reading("Peak frequency", "frequency", attrgetter("peak_frequency_hz")),
    Reading("Peak h²Ω", "number", attrgetter("peak_omega_h2")),
)


def strength(driven: bool) -> Reading:
    return Reading("α", "number", attrgetter("alpha")) if driven else Reading("α*", "number", attrgetter("alpha_star"))


def headline(result: ExplorerResult) -> list[Reading]:
    ours, driven, found = result.transition, result.theory.driven, list(PEAK)
    if driven:
        found.append(Reading("Reheating to", "temperature", attrgetter("t_reheat_gev")))
    if ours.t_nuc_gev is None or ours.t_star_gev is None:
        found.append(Reading("H* at the collisions", "rate", attrgetter("h_star_gev")))
    else:
        found.append(Reading("T* at the collisions", "temperature", attrgetter("t_star_gev")))
        if T_NUC not in result.given:
            found.append(Reading("T_nuc", "temperature", attrgetter("t_nuc_gev")))
        elif not driven:
            found.append(Reading("Hubble rate at T_nuc", "rate", attrgetter("h_nuc_gev")))
    if ours.history.thermal:
        found += [Reading("β/H*", "number", attrgetter("beta_over_h")), strength(driven)]
    flat = result.flat.peak[1] if ours.curve.final and result.flat.final else float("nan")
    return [*found, Reading("Against flat space", "change", lambda it: 100 * (_peak_of_shape(it) / flat - 1))]


def _peak_of_shape(transition: Transition | Sweep) -> Any:
    return transition.peak_of_shape if isinstance(transition, Sweep) else transition.curve.peak[1]
