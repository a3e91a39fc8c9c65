"""How a theory's Δ is tabulated over β/H* and α: at which nodes it is integrated, and how a series is made of that."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals import alpha_table, shape_table
from bubblegw.collisions.integrals.alpha_table import AlphaTable, Solver
from bubblegw.collisions.integrals.curve import K
from bubblegw.collisions.integrals.flow import table as flow_table
from bubblegw.collisions.integrals.quadrature import integrate
from bubblegw.collisions.integrals.shape_table import ShapeTable
from bubblegw.history.background import Family

Table = ShapeTable | AlphaTable
Entry = list[Callable[[], Floats]]  # calls that a worker can make, whose results add up to one node's numbers


class Tabulation(ABC):
    """A way to tabulate Δ over β/H* and α.

    In each method, `shipped` is the model's name if its table is to ship with the package, and otherwise "".
    """

    @abstractmethod
    def entries(self, family: Family, node: Callable[[float, float], Solver], rtol: float, shipped: str) -> list[Entry]:
        """Return the integrations that a table needs. `node` takes β/H* and α."""

    @abstractmethod
    def coefficients(self, family: Family, entries: Floats, shipped: str) -> Floats:
        """Return the coefficients from the entries' results. They are flat, for the cache, unless they are to ship."""

    @abstractmethod
    def table(self, family: Family, coefficients: Floats) -> Table: ...


def _curve_entry(solve: Solver, rtol: float) -> Floats:
    return integrate(solve()[0], rtol).pack()


class OverSpeed(Tabulation):
    """The tabulation over β/H* alone, for a theory whose spectral shape does not depend on α."""

    terms: ClassVar[dict[str, int]] = {"exponential": 40, "delta": 10, "": 32}  # to reach the quadrature's own error

    def entries(self, family: Family, node: Callable[[float, float], Solver], rtol: float, shipped: str) -> list[Entry]:
        speeds = shape_table.speeds(family, self.terms[shipped])
        return [[partial(_curve_entry, node(speed, 0.0), 1e-7 if shipped else rtol)] for speed in speeds]

    def coefficients(self, family: Family, entries: Floats, shipped: str) -> Floats:
        coefficients = shape_table.tabulate(entries)
        return coefficients if shipped else coefficients.ravel()

    def table(self, family: Family, coefficients: Floats) -> Table:
        return ShapeTable(family, coefficients.reshape(-1, 3 * len(K) + 4))


def _alpha_entry(solve: Solver, rtol: float) -> Floats:
    problem, changes = solve()
    return alpha_table.entry(integrate(problem, rtol), changes)


class OverSpeedAndStrength(Tabulation):
    """The tabulation over β/H* and α, for walls that vanish where they collide."""

    # The terms in β/H* and in α at which the series reach the quadrature's own error.
    terms: ClassVar[dict[str, tuple[int, int]]] = {"exponential": (24, 16), "delta": (12, 14), "": (10, 11)}

    def entries(self, family: Family, node: Callable[[float, float], Solver], rtol: float, shipped: str) -> list[Entry]:
        x, z = alpha_table.nodes(self.terms[shipped])
        places = zip((family.allowed.low / x).tolist(), (z**-4 - 1).tolist(), strict=True)
        fraction = 1 / 7 if shipped else 0.8  # of the error; the rest is left for the series
        return [[partial(_alpha_entry, node(*place), fraction * rtol)] for place in places]

    def coefficients(self, family: Family, entries: Floats, shipped: str) -> Floats:
        coefficients = alpha_table.tabulate(entries, self.terms[shipped])
        return coefficients.astype(np.float32) if shipped else np.append(self.terms[shipped], coefficients)

    def table(self, family: Family, coefficients: Floats) -> Table:
        is_flat = coefficients.ndim == 1
        return AlphaTable(
            family, coefficients[2:].reshape(*coefficients[:2].astype(int), -1) if is_flat else coefficients
        )


@dataclass(frozen=True)
class WithTurnAndTail(Tabulation):
    """The tabulation for walls that keep moving after they collide.

    Their spectrum turns to k³ below k = H*/β, and has a high-frequency tail that is expensive to compute.
    """

    wall_decay: float

    # The terms of the series up to k = 10, and of the tail's.
    terms: ClassVar[dict[str, flow_table.Terms]] = {
        "exponential": ((16, 10), (5, 3)),
        "delta": ((12, 9), (5, 3)),
        "": ((11, 7), (3, 2)),
    }

    def entries(self, family: Family, node: Callable[[float, float], Solver], rtol: float, shipped: str) -> list[Entry]:
        return flow_table.entries(family, self.wall_decay, node, self.terms[shipped])

    def coefficients(self, family: Family, entries: Floats, shipped: str) -> Floats:
        return flow_table.tabulate(family, self.wall_decay, entries, self.terms[shipped])

    def table(self, family: Family, coefficients: Floats) -> Table:
        return flow_table.FlowTable.of(family, self.wall_decay, coefficients)
