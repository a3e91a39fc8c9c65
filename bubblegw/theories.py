"""What drives the expansion, and what becomes of the walls. Each theory is a class and a line in THEORIES."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from operator import call
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from threadpoolctl import threadpool_limits

from bubblegw.checks import Floats
from bubblegw.cosmology import Plasma
from bubblegw.history.action import Action
from bubblegw.history.bounce import bounce_history
from bubblegw.history.driven import driven_background
from bubblegw.history.driven_bounce import driven_bounce_history
from bubblegw.history.history import RADIATION, Background, Family, History, PowerLaw
from bubblegw.history.models import MODELS
from bubblegw.history.problem import Problem
from bubblegw.history.weights import FLAT
from bubblegw.integrals import NUMERICS, alpha_table, shape_table
from bubblegw.integrals.alpha_table import AlphaTable
from bubblegw.integrals.curve import Curve, K
from bubblegw.integrals.flow import quadrature as flow
from bubblegw.integrals.flow import table as flow_table
from bubblegw.integrals.flow.curve import FlowCurve
from bubblegw.integrals.quadrature import integrate
from bubblegw.integrals.shape_table import ShapeTable

Table = ShapeTable | AlphaTable
Progress = Callable[[float], object]

SHIPPED = ("exponential", "delta")
_RUNAWAY = "If friction holds the walls back, sound waves dominate instead."


class Theory(ABC):
    name: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    limits: ClassVar[str]  # what it always leaves out
    sources: ClassVar[tuple[str, ...]]  # arXiv numbers
    methods: ClassVar[tuple[str, ...]]
    rtol: ClassVar[float]  # the quadrature's default accuracy
    curve: ClassVar[type[Curve]] = Curve
    floor: ClassVar[float] = 1e-7  # a quadrature that stops below this error has met its own limit, not a rough history
    flies_on: ClassVar[bool] = False  # walls outlive their collisions
    meanwhile: ClassVar[str] = "This is a first answer, good to {:.1%}."  # says what `first_answer` is
    driven: ClassVar[bool]  # the vacuum energy drives the expansion, so Δ depends on α and the transition reheats

    @abstractmethod
    def history(self, family: Family, beta_over_h: float, alpha: float) -> History:
        """For a nucleation model."""

    @abstractmethod
    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        """For a table of the bounce action. `alpha` is None if the table has ΔV."""

    def integrate(self, problem: Problem, rtol: float) -> Curve:
        return integrate(problem, rtol)

    def first_answer(self, history: History) -> Curve:
        """Within a page's budget."""
        return self.integrate(history.problem, self.rtol)

    def pieces(
        self, problem: Problem, rtol: float
    ) -> tuple[list[Callable[[], Floats]], Callable[[Floats], Curve]] | None:
        """For a theory that is too slow for a page: calls for the job queue, and the way from their results to Δ."""
        return None

    @property
    def is_slow(self) -> bool:
        return type(self).pieces is not Theory.pieces

    def flat(self, history: History) -> History | None:
        """The same rate without expansion; None if Δ is then the paper's."""
        return None

    @abstractmethod
    def table(self, family: Family, coefficients: Floats) -> Table: ...

    @abstractmethod
    def entries(self, family: Family, shipped: str = "") -> list[Callable[[], Floats]]:
        """The integrations that a table needs, to `rtol`; or further, for the model that is `shipped` by that name."""

    @abstractmethod
    def tabulate(self, family: Family, entries: Floats, shipped: str = "") -> Floats:
        """From their results to the coefficients, which are flat unless they are to be `shipped`."""

    def remake(self) -> dict[str, Floats]:
        """The coefficients that ship, by the model's name."""
        families = {name: Family(MODELS[name]()) for name in SHIPPED}
        with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
            made = {name: pool.map(call, self.entries(family, name)) for name, family in families.items()}
            return {
                name: self.tabulate(families[name], np.array(list(entries)), name) for name, entries in made.items()
            }

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)  # a pickled result must not carry the tables

    @property
    def _file(self) -> Path:
        return Path(__file__).with_name("integrals") / f"{self.name}.npz"

    @cached_property
    def shipped(self) -> dict[Family, Table]:
        with np.load(self._file) as stored:
            families = {Family(MODELS[name]()): stored[name].astype(float) for name in stored if name in MODELS}
        return {family: self.table(family, coefficients) for family, coefficients in families.items()}

    def write(self) -> None:
        """For `make table`."""
        tables: dict[str, Any] = self.remake()
        np.savez_compressed(self._file, allow_pickle=False, numerics=NUMERICS, **tables)


class Paper(Theory):
    name = "paper"
    label = "Weak transition"
    summary = "The integrals of arXiv:2509.16073 as they stand, for weak transitions in a given expansion."
    limits = (
        f"The model has thin walls that run away at the speed of light, and drops them where they collide. {_RUNAWAY} "
        "As in the paper, a wall's energy is not redshifted as it grows. The integrals are those of M. Yamada, "
        "arXiv:2509.16073."
    )
    sources = ("2509.16073",)
    methods = ("quadrature", "vegas", "simulation", "nlo", "asymptotic", "minkowski")
    rtol = 1e-5
    driven = False

    def history(self, family: Family, beta_over_h: float, alpha: float) -> History:
        return family.history(beta_over_h)

    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        return bounce_history(action, plasma, t_ratio)

    def table(self, family: Family, coefficients: Floats) -> Table:
        return ShapeTable(family, coefficients.reshape(-1, 3 * len(K) + 4))

    def entry(self, family: Family, rtol: float, beta_over_h: float) -> Floats:
        return self.integrate(family.history(beta_over_h).problem, rtol).pack()

    def entries(self, family: Family, shipped: str = "") -> list[Callable[[], Floats]]:
        terms = {"exponential": 40, "delta": 10, "": 32}[shipped]  # where the series reach the quadrature's own error
        return [
            partial(self.entry, family, 1e-7 if shipped else self.rtol, at) for at in shape_table.speeds(family, terms)
        ]

    def tabulate(self, family: Family, entries: Floats, shipped: str = "") -> Floats:
        coefficients = shape_table.tabulate(entries)
        return coefficients if shipped else coefficients.ravel()


class Envelope(Theory):
    name = "envelope"
    label = "Envelope"
    summary = "For any strength: the vacuum drives the expansion, walls redshift, and the Universe reheats."
    limits = (
        f"The model has thin walls that run away at the speed of light, and drops them where they collide. {_RUNAWAY} "
        "The expansion is that of the average, which gets poor below β/H* ≈ 8, and waves from density perturbations "
        "are left out. It is our extension of the integrals of M. Yamada, arXiv:2509.16073."
    )
    sources: ClassVar[tuple[str, ...]] = ("2509.16073", "2511.15687")
    methods = ("quadrature", "simulation", "minkowski")
    rtol = 1e-4
    driven = True
    # Terms in β/H* and in α, at which the series reach the quadrature's own error.
    terms: ClassVar[dict[str, tuple[int, int]]] = {"exponential": (24, 16), "delta": (12, 14), "": (10, 11)}

    def history(self, family: Family, beta_over_h: float, alpha: float) -> History:
        solve = partial(driven_background, self.name, family.model, family.allowed.check(beta_over_h), alpha)
        return History(solve, float(beta_over_h), RADIATION, family, theory=self.name, alpha=alpha)

    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        return driven_bounce_history(action, plasma, t_ratio, alpha, self.name)

    def table(self, family: Family, coefficients: Floats) -> Table:
        flat = coefficients.ndim == 1
        return AlphaTable(family, coefficients[2:].reshape(*coefficients[:2].astype(int), -1) if flat else coefficients)

    def entry(self, family: Family, rtol: float, beta_over_h: float, alpha: float) -> Floats:
        history = self.history(family, beta_over_h, alpha)
        return alpha_table.entry(history, self.integrate(history.problem, rtol))

    def entries(self, family: Family, shipped: str = "") -> list[Callable[[], Floats]]:
        x, z = alpha_table.nodes(self.terms[shipped])
        rtol = self.rtol / 7 if shipped else 0.8 * self.rtol  # the rest is the series' own
        return [
            partial(self.entry, family, rtol, *at)
            for at in zip((family.allowed.low / x).tolist(), (z**-4 - 1).tolist(), strict=True)
        ]

    def tabulate(self, family: Family, entries: Floats, shipped: str = "") -> Floats:
        coefficients = alpha_table.tabulate(entries, self.terms[shipped])
        return coefficients.astype(np.float32) if shipped else np.append(self.terms[shipped], coefficients)


class BulkFlow(Envelope):
    """The background is the envelope's."""

    name = "bulk-flow"
    label = "Bulk flow"
    summary = "As the envelope, but the walls fly on after they collide."
    limits = (
        f"The model has thin walls that run away at the speed of light, and fly on freely after they collide. "
        f"{_RUNAWAY} Real walls lose energy, so at low frequencies this is an upper estimate, and the envelope a "
        "lower one. The expansion is that of the average, which gets poor below β/H* ≈ 8. The model is due to Jinno "
        "and Takimoto and to Konstandin; with expansion, to Lewicki and Vaskonen."
    )
    sources = (*Envelope.sources, "1707.03111", "1712.06869")
    rtol = flow.RTOL
    curve, floor, flies_on = FlowCurve, 1e-3, True
    meanwhile = "This is a preview: the exponential model's curve."
    # Terms of the series up to k = 10, and of the tail's.
    all_terms: ClassVar[dict[str, flow_table.Terms]] = {
        "exponential": ((16, 10), (5, 3)),
        "delta": ((12, 9), (5, 3)),
        "": ((11, 7), (3, 2)),
    }

    def pieces(self, problem: Problem, rtol: float) -> tuple[list[Callable[[], Floats]], Callable[[Floats], Curve]]:
        return flow.pieces(problem, flow.finenesses(rtol)), flow.assembled

    def integrate(self, problem: Problem, rtol: float) -> Curve:
        calls, assembled = self.pieces(problem, rtol)
        return assembled(np.array([piece() for piece in calls]))

    def first_answer(self, history: History) -> Curve:
        table = self.shipped[Family(MODELS["exponential"]())]
        curve = table.curve(max(history.beta_over_h, table.family.allowed.low), history.alpha)
        return replace(curve, error=curve.total, final=False)

    def flat(self, history: History) -> History:
        if history.family:
            return self.history(history.family, math.inf, 0.0)
        return History(
            Background(Problem(history.rate, FLAT, self.name), PowerLaw(1, math.inf)),
            math.inf,
            RADIATION,
            theory=self.name,
        )

    def table(self, family: Family, coefficients: Floats) -> Table:
        return flow_table.FlowTable.of(family, coefficients)

    def entries(self, family: Family, shipped: str = "") -> list[Callable[[], Floats]]:
        return flow_table.entries(family, partial(self.history, family), self.all_terms[shipped])

    def tabulate(self, family: Family, entries: Floats, shipped: str = "") -> Floats:
        return flow_table.tabulate(family, entries, self.all_terms[shipped])


def _named(name: str) -> Theory:
    return THEORIES[name]


THEORIES: dict[str, Theory] = {theory.name: theory for theory in (Paper(), Envelope(), BulkFlow())}
PAPER, ENVELOPE = THEORIES["paper"], THEORIES["envelope"]
