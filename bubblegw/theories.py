"""What drives the expansion, and what becomes of the walls. Each theory is a class and a line in THEORIES."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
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
from bubblegw.history.history import RADIATION, Family, History
from bubblegw.history.models import MODELS
from bubblegw.history.problem import Problem
from bubblegw.integrals import NUMERICS, alpha_table, shape_table
from bubblegw.integrals.alpha_table import AlphaTable
from bubblegw.integrals.curve import Curve, K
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
    driven: ClassVar[bool]  # the vacuum energy drives the expansion, so Δ depends on α and the transition reheats

    @abstractmethod
    def history(self, family: Family, beta_over_h: float, alpha: float) -> History:
        """For a nucleation model."""

    @abstractmethod
    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        """For a table of the bounce action. `alpha` is None if the table has ΔV."""

    def integrate(self, problem: Problem, rtol: float) -> Curve:
        return integrate(problem, rtol)

    @abstractmethod
    def table(self, family: Family, coefficients: Floats) -> Table: ...

    @abstractmethod
    def entries(self, family: Family, shipped: str = "") -> list[Callable[[], Floats]]:
        """The integrations that a table needs, to `rtol`; or further, for the model that is `shipped` by that name."""

    @abstractmethod
    def tabulate(self, entries: Floats, shipped: str = "") -> Floats:
        """From their results to the coefficients, which are flat unless they are to be `shipped`."""

    def remake(self) -> dict[str, Floats]:
        """The coefficients that ship, by the model's name."""
        with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
            made = {name: pool.map(call, self.entries(Family(MODELS[name]()), name)) for name in SHIPPED}
            return {name: self.tabulate(np.array(list(entries)), name) for name, entries in made.items()}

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
    label = "Paper"
    summary = "The integrals of arXiv:2509.16073 as they stand, for weak transitions in a given expansion."
    limits = (
        f"The model has thin walls that run away at the speed of light, and drops them where they collide. {_RUNAWAY} "
        "As in the paper, a wall's energy is not redshifted as it grows. The integrals are those of M. Yamada, "
        "arXiv:2509.16073."
    )
    sources = ("2509.16073",)
    methods = ("quadrature", "vegas", "nlo", "asymptotic", "minkowski")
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

    def tabulate(self, entries: Floats, shipped: str = "") -> Floats:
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
    sources = ("2509.16073", "2511.15687")
    methods = ("quadrature", "minkowski")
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

    def tabulate(self, entries: Floats, shipped: str = "") -> Floats:
        coefficients = alpha_table.tabulate(entries, self.terms[shipped])
        return coefficients.astype(np.float32) if shipped else np.append(self.terms[shipped], coefficients)


def _named(name: str) -> Theory:
    return THEORIES[name]


THEORIES: dict[str, Theory] = {theory.name: theory for theory in (Paper(), Envelope())}
PAPER, ENVELOPE = THEORIES["paper"], THEORIES["envelope"]
