"""The Explorer's views. Each is a class and a line in VIEWS, and says what it draws and how to reproduce that."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from bubblegw.base.options import Given
from bubblegw.charts import action as action_chart
from bubblegw.charts import fluid, shape, spectrum, timeline
from bubblegw.charts.marks import BLUE, ORANGE, PINK, RED, Chart, Label, Mark, Points
from bubblegw.charts.numbers import frequency, pretty
from bubblegw.collisions.integrals import previews
from bubblegw.collisions.method_options import METHOD, ORDER, RTOL, SEED, SIMULATION
from bubblegw.collisions.options import BOUNCE, T_RATIO, action, of_shape
from bubblegw.collisions.theory import Theory
from bubblegw.fluid.budget import SHELLS
from bubblegw.history.background import RADIATION
from bubblegw.results.checks import VEGAS_K, Check
from bubblegw.results.comparison import Comparison, colour_of
from bubblegw.results.result import command_line, indented
from bubblegw.results.series import Series
from bubblegw.results.spectrum import marks_of

FAR = 3.0  # σ, beyond which a point of Vegas is marked
_SHAPE_K = "k = np.logspace(-3, 3, 181)\n"


class View(ABC):
    label: ClassVar[str]
    shows_spectra: ClassVar[bool] = False  # it plots h²Ω against frequency

    def __init__(self, of: Comparison) -> None:
        self.of, self.transition = of, of.transition

    @property
    def is_offered(self) -> bool:
        return True

    @abstractmethod
    def charts(self) -> dict[str, Chart]:
        """Return the view's charts, by their titles on the page."""

    def beside(self) -> list[Series]:
        """Return the spectra that the view draws beside the transition's own."""
        return []

    def python(self, beside: Sequence[Series]) -> str:
        """Return the lines that follow those for `transition`. `beside` are those series that are not hidden."""
        return ""

    def commands(self, beside: Sequence[Series]) -> list[str]:
        """Return the commands that follow that for the transition's spectrum."""
        return []

    def caption(self) -> str:
        curve, preview = self.transition.curve, self.of.preview
        if not curve.final:
            return "This is a preview. The exact curve is being computed."
        if preview is None:
            return f"Exact to {pretty(curve.accuracy, 1)}. Previews and Vegas exist only for the weak transition."
        within = pretty(100 * np.max(np.abs(preview.curve.total / curve.total - 1)), 2)
        name = "NLO" if preview.method == "nlo" else "asymptotic"
        return f"Exact to {pretty(curve.accuracy, 1)}. The {name} preview differs by up to {within}%."

    def _vegas_points(self) -> list[Points]:
        """Return all of Vegas's points, in the exact curve's colour, and then those that lie far from that curve."""
        if self.of.vegas.found is None:
            return []
        parts, error = self.of.vegas.found.at(VEGAS_K)
        total = parts.sum(axis=0)
        far = np.abs(total - self.transition.curve.total_at(VEGAS_K)) > FAR * error
        marked = Points(VEGAS_K[far], total[far], error[far], size=6, name=f"Vegas, over {FAR:g}σ off", colour=BLUE)
        return [
            Points(VEGAS_K, total, error, size=7.5, name="Vegas", colour=f"{RED}45"),
            *([marked] if far.any() else []),
        ]

    def _vegas_in_python(self) -> str:
        return _check_in_python("vegas", self.of.vegas) if self.of.vegas.found else ""


def _check_in_python(method: str, check: Check[Any]) -> str:
    k = f"np.geomspace({check.k[0]:g}, {check.k[-1]:g}, {len(check.k)})"
    settings = f"method={method!r}, rtol={check.goal.rtol!r}, seed={check.seed}"
    return f"{method} = bubblegw.shape({k}, model=transition.history, {settings})\n"


def _command(name: str, given: Given, method: str = "") -> str:
    return command_line(name, given.plus({METHOD: method} if method else {}))


class SpectrumView(View):
    label = "Spectrum"
    shows_spectra = True

    def _under(self) -> list[Series]:
        of = self.of
        if of.has_all_sources:  # the sources take the place of the other theories and of the approximations
            return [*of.fitted(), *of.as_exponential()]
        return [
            *of.in_other_theories().values(),
            *of.fitted(),
            *of.as_exponential(),
            *of.in_flat_space(),
            *of.previewed(),
        ]

    def beside(self) -> list[Series]:
        return [*self._under(), *self.parts(), *self.of.pinned()]

    def parts(self) -> list[Series]:
        """Return each source's spectrum, if the view draws the sources."""
        return self.of.by_source()

    def followers(self) -> dict[Theory, Series]:
        """Return the spectra that follow a slider while it is dragged."""
        return {self.of.theory: self.of.own}

    def charts(self) -> dict[str, Chart]:
        checks = [spectrum.measured(points, self.transition.outcome.collisions) for points in self._vegas_points()]
        checks = [] if self.of.has_all_sources else checks
        under = [*self.of.untrusted(), *marks_of(self._under()), *checks[:1]]
        moving = [*under, *self.of.own.marks(), *marks_of(self.parts()), *checks[1:], *self._pointer()]
        return {self.label: spectrum.chart(self.of.backdrop(), moving)}

    def caption(self) -> str:
        if not self.of.has_all_sources or not self.transition.curve.final:
            return super().caption()
        if self.transition.fluid == SHELLS:
            return "The fluid forms thin shells, which radiate together with the walls."
        return "Sound waves and turbulence are fits, uncertain by a factor of a few."

    def python(self, beside: Sequence[Series]) -> str:
        threshold = self.of.observation.threshold
        curves = f"{{name: (each.frequencies(), each.sensitivity({threshold!r})) for name, each in detectors.items()}}"
        return f"sensitivities = {curves}\n{self._vegas_in_python()}"

    def commands(self, beside: Sequence[Series]) -> list[str]:
        """Return a command for each spectrum that the first command does not give as a column."""
        others = {series.name for series in self.of.in_other_theories().values()}
        alone = (each for each in beside if each.method or each.name in others)
        return [command_line("spectrum", each.options) for each in alone]

    def _pointer(self) -> list[Mark]:
        """Return a label with an arrow if the peak lies outside the axes, which stay fixed."""
        f, omega = self.transition.peak_frequency_hz, self.transition.peak_omega_h2
        (left, right), (bottom, top) = spectrum.FREQUENCY.limits, spectrum.OMEGA.limits
        arrow = "→" if f > right else "←" if f < left else "↓" if omega < bottom else ""
        x, y = float(np.clip(f, 2 * left, right / 2)), float(np.clip(omega, 3 * bottom, top / 3))
        text = f"peak: {pretty(omega, 2)} at {frequency(f)} {arrow}" if omega else "κ = 0: there is no signal"
        return [Label(x, y, "left" if f > 1e-3 else "right", name=text, colour=RED)] if arrow else []


class TheoriesView(SpectrumView):
    label = "Theories"

    def parts(self) -> list[Series]:
        return []

    def followers(self) -> dict[Theory, Series]:
        found = {}
        for theory, transition in self.of.in_each_theory.items():
            name = theory.label if transition.curve.final else f"{theory.label} (preview)"
            style = {"name": name, "colour": colour_of(theory), "width": 3 if theory is self.of.theory else 2}
            found[theory] = Series(theory.name, transition, style)
        return found

    def beside(self) -> list[Series]:
        return [series for theory, series in self.followers().items() if theory in self.of.drawn_theories]

    def charts(self) -> dict[str, Chart]:
        edges = [each for theory, each in self.of.drawn_theories.items() if not theory.is_for_weak_transitions]
        vanishing, flying = (
            [each for each in edges if each.description.theory.flies_on == flies] for flies in (False, True)
        )
        band = [
            spectrum.band(
                low.outcome.total,
                high.outcome.total,
                low.unit_frequency_hz,
                name="Real walls lie between",
                colour=ORANGE,
            )
            for low, high in zip(vanishing[:1], flying[-1:], strict=False)
        ]
        still = spectrum.observed(self.of.curves, self.of.observation)
        return {self.label: spectrum.chart(still, [*band, *marks_of(self.beside()), *self._pointer()])}

    def caption(self) -> str:
        if not self.transition.curve.final:
            return super().caption()
        return "Collided walls vanish (envelope), lose energy (dissipative) or keep it (bulk flow)."

    def _vegas_in_python(self) -> str:
        return ""


class FluidView(View):
    label = "Fluid"

    @property
    def is_offered(self) -> bool:
        return self.of.has_all_sources

    def charts(self) -> dict[str, Chart]:
        budget = self.transition.outcome.budget
        assert budget
        return {self.label: fluid.chart(budget.v_wall, budget.fluid_alpha)}

    def python(self, beside: Sequence[Series]) -> str:
        return "profile = transition.fluid_profile()\n"

    def caption(self) -> str:
        return fluid.REGIMES[self.transition.regime]


class ShapeView(View):
    label = "Shape"

    def beside(self) -> list[Series]:
        of = self.of
        exponential = [each.styled(name="Exponential model", colour=PINK) for each in of.as_exponential()]
        return [*of.in_flat_space(), *exponential, *of.in_other_theories().values(), *of.previewed()]

    def charts(self) -> dict[str, Chart]:
        transition, exact = self.transition, self.transition.curve
        marks: list[Mark] = []
        if transition.history.w != RADIATION:
            marks.append(spectrum.untrusted(1 / transition.beta_over_h, shape.DELTA))
        for series in self.beside():
            *lines, ratio = shape.compared(series.shape, exact, group=series.name, **series.style)
            marks += [*lines, ratio] if type(series.shape) is type(exact) else lines  # else their ratio has no bound
        checks = [shape.measured(points, exact) for points in self._vegas_points()]
        return {self.label: shape.chart([*marks, *chain(*checks[:1]), *shape.parts(exact), *chain(*checks[1:])])}

    def python(self, beside: Sequence[Series]) -> str:
        def shape_of(series: Series) -> str:
            if series.method:
                return f"bubblegw.shape(k, model=transition.history, method={series.method!r})"
            return f"bubblegw.shape(k, model={series.transition_in_python()}.history)"

        shapes = indented(f"{series.column!r}: {shape_of(series)}" for series in beside)
        exact = "shape = bubblegw.shape(k, model=transition.history)\n"
        return f"{_SHAPE_K}{exact}shapes = {{{shapes}}}\n{self._vegas_in_python()}"

    def commands(self, beside: Sequence[Series]) -> list[str]:
        return [_command("shape", of_shape(each.transition.converted), each.method) for each in (self.of.own, *beside)]


class HistoryView(View):
    label = "History"

    def _others(self) -> list[Series]:
        """Return one theory whose expansion differs from this one's."""
        others = self.of.in_other_theories().items()
        return [series for theory, series in others if theory.reheats != self.of.theory.reheats][:1]

    def beside(self) -> list[Series]:
        return [*self.of.as_exponential(), *self._others()]

    def charts(self) -> dict[str, Chart]:
        transition, exponential = self.transition, self.of.exponential
        beside = exponential.history if exponential else None
        others = [(each.transition.history, each.style | {"group": each.name}) for each in self._others()]
        return {
            self.label: timeline.chart(transition.history, transition.t_nuc_gev, transition.t_star_gev, beside),
            "Expansion": timeline.expansion(transition.history, transition.alpha, others),
        }

    def python(self, beside: Sequence[Series]) -> str:
        others = indented(f"{each.column!r}: {each.transition_in_python()}.timeline()" for each in beside)
        return "timeline = transition.timeline()\n" + (f"timelines = {{{others}}}\n" if beside else "")

    def caption(self) -> str:
        return "The spectrum comes from the time when the false vacuum disappears."


class ActionView(View):
    label = "Action"

    @property
    def is_offered(self) -> bool:
        return BOUNCE in self.of.given

    def charts(self) -> dict[str, Chart]:
        thermal, ratio = self.transition.history.thermal, self.of.given[T_RATIO]
        assert thermal
        times = ratio * thermal.t_nuc_gev, ratio * thermal.t_star_gev
        return {self.label: action_chart.chart(action(self.of.given), times, thermal.rows)}

    def python(self, beside: Sequence[Series]) -> str:
        return "t_nuc_gev, t_star_gev = transition.t_nuc_gev, transition.t_star_gev\n"

    def caption(self) -> str:
        return "Your bounce action, against the table's own temperature. Bubbles appear at T_nuc and collide at T∗."


class OrdersView(ShapeView):
    """The expansion in H*/β, order by order. For a history that has no such expansion, the view shows the shape."""

    label = "Orders"

    @property
    def is_offered(self) -> bool:
        return self.of.preview is not None

    @property
    def _has_orders(self) -> bool:
        return bool(self.transition.history.family and self.of.preview)

    @property
    def _count(self) -> int:
        return len(previews.partial_sums(self.transition.history))

    def beside(self) -> list[Series]:
        return [] if self._has_orders else super().beside()

    def charts(self) -> dict[str, Chart]:
        if not self._has_orders:
            return super().charts()
        return {self.label: shape.orders(previews.partial_sums(self.transition.history), self.transition.curve)}

    def python(self, beside: Sequence[Series]) -> str:
        if not self._has_orders:
            return super().python(beside)
        return (
            f"{_SHAPE_K}shape = bubblegw.shape(k, model=transition.history)\n"
            "orders = [bubblegw.shape(k, model=transition.history, method='nlo', order=n) "
            f"for n in range({self._count})]\n"
        )

    def commands(self, beside: Sequence[Series]) -> list[str]:
        orders = range(self._count) if self._has_orders else ()
        given = of_shape(self.transition.converted)
        return [*super().commands(beside), *(_command("shape", given.plus({ORDER: n}), "nlo") for n in orders)]

    def caption(self) -> str:
        if not self.of.preview or not self.transition.curve.final:
            return super().caption()
        if (family := self.transition.history.family) is None:
            return "A bounce action fixes its own β/H∗, so it has no expansion in H∗/β. The plot shows its Δ(k)."
        last = previews.last_order(family)
        ending = "goes on beyond these orders" if last is None else f"ends at order {last}"
        return f"The expansion around flat space {ending}. It leaves out only the start of nucleation at τ = 0."


class SimulationView(View):
    label = "Simulation"

    def charts(self) -> dict[str, Chart]:
        return {self.label: shape.simulated(self.transition.curve, self.of.simulation.found)}

    def python(self, beside: Sequence[Series]) -> str:
        exact = "k = np.geomspace(0.25, 6, 60)\nshape = bubblegw.shape(k, model=transition.history)\n"
        return exact + (_check_in_python(SIMULATION, self.of.simulation) if self.of.simulation.found else "")

    def commands(self, beside: Sequence[Series]) -> list[str]:
        given, check = of_shape(self.transition.converted), self.of.simulation
        simulated = _command("shape", given.plus({RTOL: check.goal.rtol, SEED: check.seed}), SIMULATION)
        return [_command("shape", given), simulated]

    def caption(self) -> str:
        return "An independent check: the simulation of random bubbles uses none of the integrals' formulas."


VIEWS: dict[str, type[View]] = {
    view.label.lower(): view
    for view in (SpectrumView, TheoriesView, FluidView, ShapeView, HistoryView, ActionView, OrdersView, SimulationView)
}
