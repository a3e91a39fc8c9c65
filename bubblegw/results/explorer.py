"""A spectrum as the Explorer shows it: every method at once, in one of several views."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, cycle
from typing import Any

import numpy as np

from bubblegw.charts import action as action_chart
from bubblegw.charts import shape, spectrum, timeline
from bubblegw.charts.marks import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, Chart, Label, Mark, Points
from bubblegw.charts.numbers import frequency, pretty
from bubblegw.description import BOUNCE, T_RATIO, THEORY, action, theory
from bubblegw.errors import InputError
from bubblegw.history.history import RADIATION
from bubblegw.integrals import previews
from bubblegw.integrals.curve import Curve
from bubblegw.jobs.rounds import Rounds
from bubblegw.methods import SEED, Solution, preview, refinement
from bubblegw.options import Choice, Given, Options
from bubblegw.results import citations
from bubblegw.results.checks import VEGAS_K, Check, SimulationCheck, VegasCheck
from bubblegw.results.spectrum import BESIDE, SpectrumResult, remembered
from bubblegw.theories import THEORIES, Theory
from bubblegw.today.redshift import H_NUC, T_REHEAT, T_STAR
from bubblegw.today.transition import Transition, transition_options

VIEWS = {
    "spectrum": "Spectrum",
    "theories": "Theories",
    "shape": "Shape",
    "history": "History",
    "action": "Action",
    "orders": "Orders",
    "simulation": "Simulation",
}
COLOURS = dict(zip(THEORIES, cycle((BLUE, RED, GREEN))))
PREVIEWS = {"auto": "Best of the two", "nlo": "NLO", "asymptotic": "Asymptotic"}
FAR = 3.0  # σ, beyond which a point is marked

VIEW = Choice("view", "View", "What the plot shows.", names=VIEWS, default="spectrum")
PREVIEW = Choice(
    "preview",
    "Preview",
    "The dashed curve, which shows where it parts from the exact one. "
    "Best of the two takes NLO where it is good to 5%, and else the asymptotic form.",
    names=PREVIEWS,
    default="auto",
)
VEGAS = Choice(
    "vegas",
    "Check with Vegas automatically",
    "Start a Monte-Carlo job in the background whenever the history changes.",
    names=("on", "off"),
    default="on",
)
JOB_SEED = replace(SEED, unless=lambda given: "")


class ExplorerResult(SpectrumResult):
    def __init__(self, given: Given) -> None:
        self.shown = "spectrum" if given[VIEW] == "action" and BOUNCE not in given else given[VIEW]
        super().__init__(given)
        self.theory = theory(self.given)
        self.vegas = VegasCheck(self.transition, given, given[JOB_SEED])
        self.simulation = SimulationCheck(self.transition, given, given[JOB_SEED])
        self.warnings += self.preview.warnings if self.preview else ()

    @staticmethod
    def options() -> Options:
        return (
            *transition_options(),
            *BESIDE,
            VIEW,
            PREVIEW,
            VEGAS,
            VegasCheck.option,
            SimulationCheck.option,
            JOB_SEED,
        )

    @property
    def physics(self) -> Given:
        return self.given.only(transition_options())

    @cached_property
    def others(self) -> dict[Theory, Transition]:
        """The same transition in each other theory that has it. One that needs a job waits for its own view."""
        found = {}
        for other in THEORIES.values():
            with suppress(InputError):
                quick = not other.is_slow or self.transition.history.family in other.shipped
                if other is not self.theory and (quick or self.shown == "theories"):
                    found[other] = remembered(self.restated(other))
        return found

    def unfinished(self) -> list[Rounds[Curve]]:
        """The jobs for curves that were past the page's budget."""
        drawn = (
            self.transition,
            *(pinned for _, pinned in self.pins.values()),
            self.exponential,
            *self.others.values(),
        )
        waiting = [each.history for each in drawn if each and not each.curve.final]
        flat = None if self.flat.final else self.theory.flat(self.transition.history)
        return [refinement(history) for history in (*waiting, flat) if history]

    @cached_property
    def every_theory(self) -> dict[Theory, Transition]:
        found = self.others | {self.theory: self.transition}
        return {each: found[each] for each in THEORIES.values() if each in found}

    @property
    def own_curves(self) -> list[tuple[Transition, dict[str, Any]]]:
        """Those that the view is about, each with its style."""
        if self.shown != "theories":
            return [(self.transition, self.style)]
        return [
            (
                transition,
                {
                    "name": each.label + " (preview)" * (not transition.curve.final),
                    "group": each.name,
                    "colour": COLOURS[each.name],
                    "width": 3 if each is self.theory else 2,
                },
            )
            for each, transition in self.every_theory.items()
        ]

    def _own_marks(self) -> list[Mark]:
        return [mark for transition, style in self.own_curves for mark in spectrum.signals(transition, **style)]

    def _theories(self) -> Chart:
        edges = [transition for each, transition in self.every_theory.items() if each.driven]
        band = [spectrum.band(edges[0], edges[-1], name="Real walls lie between", colour=ORANGE)] if edges[1:] else []
        still = spectrum.observed(self.curves, self.observation)
        return spectrum.chart(still, [*band, *self._own_marks(), *self._pointer()])

    def restated(self, other: Theory) -> Given:
        """Only a theory that reheats can start from the reheating temperature."""
        ours, given = self.transition, self.physics.plus({THEORY: other.name})
        if T_REHEAT in given and self.theory.driven and not other.driven:
            option, value = (T_STAR, ours.t_star_gev) if ours.t_star_gev else (H_NUC, ours.h_nuc_gev)
            return given.without(T_REHEAT).plus({option: float(f"{value:.6g}")})
        return given

    @property
    def has_vegas(self) -> bool:
        return "vegas" in self.theory.methods

    @property
    def check(self) -> Check[Any] | None:
        """The job that goes with the view."""
        return self.simulation if self.shown == "simulation" else self.vegas if self.has_vegas else None

    @property
    def automatic(self) -> bool:
        return self.check is self.vegas and self.given[VEGAS] == "on"

    @property
    def views(self) -> dict[str, str]:
        absent = {"orders": not self.preview, "action": BOUNCE not in self.given}
        return {name: label for name, label in VIEWS.items() if not absent.get(name) or name == self.shown}

    @cached_property
    def preview(self) -> Solution | None:
        if "nlo" not in self.theory.methods:
            return None
        method = None if self.given[PREVIEW] == "auto" else self.given[PREVIEW]
        return preview(self.transition.history, method, self.transition.curve)

    def caption(self) -> str:
        ours = self.transition
        if self.shown == "history":
            return "The spectrum comes from the time when the false vacuum disappears."
        if self.shown == "action":
            return "Your table, at its own temperature. Bubbles appear at T_nuc and collide at T∗."
        if self.shown == "simulation":
            return "Random bubbles in boxes share no formula with the integrals."
        if not ours.curve.final:
            return "A preview. The job queue is working on the exact curve."
        if self.shown == "theories":
            return "Walls vanish when they collide in the envelope, and fly on in bulk flow."
        if self.preview is None:
            return f"Exact to {pretty(ours.curve.accuracy, 1)}. Previews and Vegas exist only for the paper."
        if self.shown == "orders":
            if ours.history.family is None:
                return "A bounce action fixes its own β/H∗, so it has no expansion in H∗/β. This is its shape."
            last = previews.last_order(ours.history.family)
            ending = "goes on beyond these orders" if last is None else f"ends at order {last}"
            return f"The expansion around flat space {ending}. It leaves out only the start of nucleation at τ = 0."
        name = "NLO" if self.preview.method == "nlo" else "asymptotic"
        within = pretty(100 * np.max(np.abs(self.preview.curve.total / ours.curve.total - 1)), 2)
        return f"Exact to {pretty(ours.curve.accuracy, 1)}. The {name} preview is off by up to {within}%."

    def chart(self) -> Chart:
        ours = self.transition
        if self.shown == "history":
            beside = self.exponential.history if self.exponential else None
            return timeline.chart(ours.history, ours.t_nuc_gev, ours.t_star_gev, beside)
        if self.shown == "theories":
            return self._theories()
        if self.shown == "simulation":
            return shape.simulated(ours.curve, self.simulation.found)
        if self.shown == "action" and (thermal := ours.history.thermal):
            times = self.given[T_RATIO] * thermal.t_nuc_gev, self.given[T_RATIO] * thermal.t_star_gev
            return action_chart.chart(action(self.given), times, thermal.rows)
        if self.shown == "orders" and ours.history.family and self.preview:
            return shape.orders(previews.partial_sums(ours.history), ours.curve)
        return self._spectrum() if self.shown == "spectrum" else self._shape()

    def expansion_chart(self) -> Chart:
        """Beside the History view."""
        others = [
            (other.history, _faint(named)) for named, other in self.others.items() if named.driven != self.theory.driven
        ][:1]
        return timeline.expansion(self.transition.history, self.transition.alpha, others)

    def _vegas_points(self) -> tuple[Points, Points] | None:
        """All of them, to lie under the exact curve in its own colour; and those that are far from it."""
        if self.vegas.found is None:
            return None
        parts, error = self.vegas.found.at(VEGAS_K)
        total = parts.sum(axis=0)
        far = np.abs(total - self.transition.curve.total_at(VEGAS_K)) > FAR * error
        return (
            Points(VEGAS_K, total, error, size=7.5, name="Vegas", colour=f"{RED}45"),
            Points(VEGAS_K[far], total[far], error[far], size=6, name=f"Vegas, over {FAR:g}σ off", colour=BLUE),
        )

    @property
    def _preview_name(self) -> str:
        return "Preview: NLO" if self.preview and self.preview.method == "nlo" else "Preview: asymptotic"

    def _spectrum(self) -> Chart:
        ours = self.transition
        marks: list[Mark] = [
            mark for named, other in self.others.items() for mark in spectrum.signals(other, **_faint(named))
        ]
        marks += self.companions()
        if self.preview:
            style: dict[str, Any] = {"name": self._preview_name, "group": "Preview", "dash": "dash", "width": 1.3}
            marks.append(spectrum.signal(ours, self.preview.curve, **style))
        checks = [spectrum.measured(points, ours) for points in self._vegas_points() or () if points.x.size]
        return spectrum.chart(self.backdrop(), [*marks, *checks[:1], *self._own_marks(), *checks[1:], *self._pointer()])

    def _pointer(self) -> list[Mark]:
        """The axes stay still, so a peak beyond them is pointed to."""
        f, omega = self.transition.peak_frequency_hz, self.transition.peak_omega_h2
        (left, right), (bottom, top) = spectrum.FREQUENCY.limits, spectrum.OMEGA.limits
        arrow = "→" if f > right else "←" if f < left else "↓" if omega < bottom else ""
        x, y = float(np.clip(f, 2 * left, right / 2)), float(np.clip(omega, 3 * bottom, top / 3))
        text = f"peak: {pretty(omega, 2)} at {frequency(f)} {arrow}"
        return [Label(x, y, "left" if f > 1e-3 else "right", name=text, colour=RED)] if arrow else []

    def _shape(self) -> Chart:
        ours = self.transition
        marks: list[Mark] = []
        if ours.history.w != RADIATION:
            marks.append(spectrum.untrusted(1 / ours.beta_over_h, shape.DELTA))
        if self.flat.final:
            marks += shape.compared(self.flat, ours.curve, "Minkowski", colour=GREY, width=1.3)
        if self.exponential:
            marks += shape.compared(self.exponential.curve, ours.curve, "Exponential model", colour=PINK, dash="dot")
        for named, other in self.others.items():
            drawn = shape.compared(other.curve, ours.curve, **_faint(named))
            marks += drawn if named.curve is self.theory.curve else drawn[:-1]  # else their ratio has no bound
        if self.preview:
            style: dict[str, Any] = {"colour": INK, "dash": "dash", "width": 1.3}
            marks += shape.compared(self.preview.curve, ours.curve, self._preview_name, **style)
        checks = [shape.measured(points, ours.curve) for points in self._vegas_points() or () if points.x.size]
        return shape.chart([*marks, *chain(*checks[:1]), *shape.parts(ours.curve), *chain(*checks[1:])])

    def record(self) -> dict[str, Any]:
        if (found := self.simulation.found) is None:
            return super().record()
        points = {name: getattr(found, name) for name in ("k", "single", "double", "total", "error")}
        return super().record() | {"simulation": points | {"boxes": len(found.boxes)}}

    def sources(self) -> Iterable[str]:
        others = [number for each in self.others for number in each.sources] * (self.shown == "theories")
        return [*super().sources(), *others, *([citations.VEGAS] if self.vegas.found else [])]


def _faint(other: Theory) -> dict[str, Any]:
    return {"name": other.label, "colour": f"{COLOURS[other.name]}70", "width": 1.6}
