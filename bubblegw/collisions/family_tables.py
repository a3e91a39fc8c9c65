"""Tables of a family's Δ at every β/H* and α. One that does not ship is computed once, as a job, and then cached."""

from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from itertools import accumulate, chain
from operator import call
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from bubblegw.base import budget
from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.alpha_table import Solver, changes
from bubblegw.collisions.shipped import FOLDER, SHIPPED_MODELS, shipped
from bubblegw.collisions.tabulation import Entry, Table
from bubblegw.collisions.theories import PAPER, THEORIES
from bubblegw.collisions.theory import Theory
from bubblegw.errors import JobError
from bubblegw.history.background import Family
from bubblegw.history.models import MODELS
from bubblegw.history.nucleation import Nucleation, is_built_in
from bubblegw.history.problem import Problem
from bubblegw.jobs.cache import store
from bubblegw.jobs.dispatch import Pending, shared_queue
from bubblegw.jobs.pieces import Pieces
from bubblegw.version import NUMERICS


@lru_cache(maxsize=8)
def family_table(family: Family, theory: Theory = PAPER) -> Table:
    """Return the family's table of Δ. Computing one takes seconds or minutes, so on a page this raises `Pending`."""
    if family in shipped(theory):
        return shipped(theory)[family]
    key = _key(family, theory)
    return theory.tabulation.table(family, store().remembered(key, partial(_tabulate, key, family, theory)))


def _key(family: Family, theory: Theory) -> str:
    probe = theory.history(family, 2 * family.allowed.low, 1.0)  # its numbers tell apart models of the same name
    # A user's model that overrides `rate` can change its form with β/H*, so one probe does not identify it.
    varies = not is_built_in(family.model) and type(family.model).rate is not Nucleation.rate
    return f"table/{family!r}/{probe.problem.key}" + (f"/{family.model_key}" if varies else "")


def _tabulate(key: str, family: Family, theory: Theory) -> Floats:
    entries = table_entries(family, theory)
    job = Pieces(f"short/{key}", list(chain(*entries)), partial(_coefficients, family, theory, entries))
    if budget.current():
        if (coefficients := shared_queue().peek(job)) is None:
            raise Pending(job)
        return coefficients
    with tqdm(
        desc="Tabulating the spectral shape (needed only once)",
        total=100,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        delay=2,
        leave=False,
    ) as bar:

        def show(fraction: float) -> None:
            bar.update(round(100 * fraction) - bar.n)

        try:
            return shared_queue().wait(job, progress=show)
        except JobError:  # without workers it only takes longer, and a call that fails here says why
            return job.run_here(store(), show)


def table_entries(family: Family, theory: Theory, shipped_as: str = "") -> list[Entry]:
    """Return the calls that compute each node of a table.

    `shipped_as` is the model's name if the table is to ship, which makes the calls more accurate.
    """

    def node(beta_over_h: float, alpha: float) -> Solver:
        solve = partial(_solved, theory, family, beta_over_h, alpha)
        # A worker cannot import a user's class, so it gets the solved problem, which is plain numbers.
        return solve if is_built_in(family.model) and is_built_in(theory) else partial(_as_they_are, *solve())

    return theory.tabulation.entries(family, node, theory.rtol, shipped_as)


def _solved(theory: Theory, family: Family, beta_over_h: float, alpha: float) -> tuple[Problem, Floats]:
    history = theory.history(family, beta_over_h, alpha)
    return history.problem, changes(history, alpha) if alpha else np.zeros(2)


def _as_they_are(problem: Problem, background: Floats) -> tuple[Problem, Floats]:
    return problem, background


def _coefficients(
    family: Family, theory: Theory, entries: list[Entry], results: Floats, shipped_as: str = ""
) -> Floats:
    starts = [0, *accumulate(map(len, entries[:-1]))]
    return theory.tabulation.coefficients(family, np.add.reduceat(results, starts), shipped_as)


def remake(theory: Theory) -> dict[str, Floats]:
    """Return the coefficients that ship, by the model's name. Nothing is taken from the cache."""
    tables = {}
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in SHIPPED_MODELS:
            entries = table_entries(family := Family(MODELS[name]()), theory, name)
            tables[name] = _coefficients(family, theory, entries, np.array(list(pool.map(call, chain(*entries)))), name)
    return tables


def write_shipped(*names: str) -> None:
    """Remake the files of these theories, or of all that have one. `make table` calls this."""
    for theory in [THEORIES[name] for name in names] or filter(shipped, THEORIES.values()):
        tables: dict[str, Any] = remake(theory)
        np.savez_compressed(FOLDER / f"{theory.name}.npz", allow_pickle=False, numerics=NUMERICS, **tables)
