"""The tables of Δ that ship with the package, one file for each theory that has any. `make table` remakes them."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np

from bubblegw.collisions.tabulation import Table
from bubblegw.collisions.theories import PAPER, THEORIES
from bubblegw.collisions.theory import Theory
from bubblegw.history.background import Family
from bubblegw.history.models import MODELS

FOLDER = Path(__file__).parent
SHIPPED_MODELS = ("exponential", "delta")


@lru_cache(maxsize=64)
def shipped(theory: Theory) -> Mapping[Family | None, Table]:
    """Return a theory's tables by family. There are none without a file, or for parameters other than the defaults."""
    file = FOLDER / f"{theory.name}.npz"
    if theory != type(theory)() or not file.exists():
        return {}
    with np.load(file) as stored:
        families = {Family(MODELS[name]()): stored[name].astype(float) for name in stored if name in MODELS}
    return {family: theory.tabulation.table(family, coefficients) for family, coefficients in families.items()}


def stand_in(theory: Theory) -> Theory:
    """Return the theory whose tables give a preview of this one.

    That is the theory itself, or the same with default parameters, or else the first that is tabulated in the same way.
    """
    alike = (other for other in THEORIES.values() if type(other.tabulation) is type(theory.tabulation))
    return next((each for each in (theory, type(theory)(), *alike) if shipped(each)), PAPER)
