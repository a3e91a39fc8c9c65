"""What drives the expansion, and what becomes of the walls. Each theory is a class and a line in THEORIES."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property, partial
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
    def tabulate(self, family: Family, progress: Progress) -> Floats:
        """Flat coefficients for any family, good to `rtol`."""

    @abstractmethod
    def remake(self) -> dict[str, Floats]:
        """The coefficients that ship, by the model's name."""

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

    def tabulate(self, family: Family, progress: Progress) -> Floats:
        return shape_table.tabulate(family, 32, self.rtol).ravel()

    def remake(self) -> dict[str, Floats]:
        terms = {"exponential": 40, "delta": 10}  # where the series reach the quadrature's own error
        return {name: shape_table.tabulate(Family(MODELS[name]()), n, rtol=1e-7) for name, n in terms.items()}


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
    terms: ClassVar[dict[str, tuple[int, int]]] = {"exponential": (24, 16), "delta": (12, 14)}

    def history(self, family: Family, beta_over_h: float, alpha: float) -> History:
        solve = partial(driven_background, self.name, family.model, family.allowed.check(beta_over_h), alpha)
        return History(solve, float(beta_over_h), RADIATION, family, theory=self.name, alpha=alpha)

    def bounce_history(self, action: Action, plasma: Plasma, t_ratio: float, alpha: float | None) -> History:
        return driven_bounce_history(self.name, action, plasma, t_ratio, alpha)

    def table(self, family: Family, coefficients: Floats) -> Table:
        flat = coefficients.ndim == 1
        return AlphaTable(family, coefficients[2:].reshape(*coefficients[:2].astype(int), -1) if flat else coefficients)

    def entry(self, family: Family, rtol: float, beta_over_h: float, alpha: float) -> Floats:
        history = self.history(family, beta_over_h, alpha)
        return alpha_table.entry(history, self.integrate(history.problem, rtol))

    def tabulate(self, family: Family, progress: Progress) -> Floats:
        def entries(beta_over_h: Floats, alpha: Floats) -> Iterator[Floats]:
            for done, place in enumerate(zip(beta_over_h.tolist(), alpha.tolist(), strict=True), 1):
                yield self.entry(family, 0.8 * self.rtol, *place)  # the rest is the series' own
                progress(done / len(alpha))

        terms = (10, 11)  # enough for a rate that starts well after the Big Bang
        return np.append(terms, alpha_table.tabulate(family, terms, entries))

    def remake(self) -> dict[str, Floats]:
        def made(family: Family, terms: tuple[int, int]) -> Floats:
            entries = partial(pool.map, partial(self.entry, family, self.rtol / 7))
            return alpha_table.tabulate(family, terms, entries).astype(np.float32)

        with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
            return {name: made(Family(MODELS[name]()), terms) for name, terms in self.terms.items()}


def _named(name: str) -> Theory:
    return THEORIES[name]


THEORIES: dict[str, Theory] = {theory.name: theory for theory in (Paper(), Envelope())}
PAPER, ENVELOPE = THEORIES["paper"], THEORIES["envelope"]
