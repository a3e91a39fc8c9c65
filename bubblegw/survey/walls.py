"""The walls in a scan: whether κ or the friction is used, and what the scan's report says about the sources."""

from collections.abc import Collection

from bubblegw.base.options import Given
from bubblegw.errors import FlagAdvice
from bubblegw.fluid.templates import FITS_NOTE
from bubblegw.today.source_options import ALPHA_EQ, ALPHA_INF, FRICTION, KAPPA, V_WALL, has_all_sources

NEEDS_ALL = "it matters only with sources = all, which adds sound waves and turbulence"
HELD_BY_FRICTION = "walls that are held by friction"  # what a page offers in place of --sources all
TELLING = (V_WALL.name, ALPHA_INF.name)  # columns that show whether the walls run away


def one_way_to_kappa(given: Given, *levels: Given) -> Given:
    """Return the options with either κ or the friction, but not both.

    The first of `levels` that has either one decides. If it has both, κ is used.
    """
    for level in levels:
        if KAPPA in level or ALPHA_INF in level:
            given = given.without(*FRICTION) if KAPPA in level else given.without(KAPPA)
            break
    return given if ALPHA_INF in given else given.without(ALPHA_EQ)


def on_sources(shared: Given, columns: Collection[str]) -> list[str]:
    """Return remarks on which sources are counted, for a table whose columns have these roles."""
    if has_all_sources(shared):
        both = KAPPA.name in columns and ALPHA_INF.name in columns
        friction = ["The friction is used only in rows that have no κ."] if both else []
        return [f"The peak and the SNRs are those of the sum of all sources. {FITS_NOTE}", *friction]
    present = [word for name, word in zip(TELLING, ("a wall speed", "friction"), strict=True) if name in columns]
    if not present:
        return []
    fact = (
        f"The table has {' and '.join(present)}, but this result assumes runaway walls and counts only the bubble "
        "collisions. To include sound waves and turbulence,"
    )
    return [FlagAdvice.of(f"{fact} add --sources all.", f"{fact} choose {HELD_BY_FRICTION}.")]
