"""What a table says of the walls: which of κ and the friction counts, and what a scan's report says of them."""

from collections.abc import Collection

from bubblegw.base.options import Given
from bubblegw.errors import FlagAdvice
from bubblegw.fluid.templates import FITS_NOTE
from bubblegw.today.source_options import ALPHA_EQ, ALPHA_INF, FRICTION, KAPPA, V_WALL, has_all_sources

NEEDS_ALL = "it belongs to another source than the collisions, and sources is not all"
TELLING = (V_WALL.name, ALPHA_INF.name)  # columns that show whether the walls run away


def one_way_to_kappa(given: Given, *levels: Given) -> Given:
    """Return the options with κ or the friction. The first of `levels` that has either decides, and there κ wins."""
    for level in levels:
        if KAPPA in level or ALPHA_INF in level:
            given = given.without(*FRICTION) if KAPPA in level else given.without(KAPPA)
            break
    return given if ALPHA_INF in given else given.without(ALPHA_EQ)


def on_sources(shared: Given, columns: Collection[str]) -> list[str]:
    """Return what a user must know of the sources, for a table that has these columns by their roles."""
    if has_all_sources(shared):
        both = KAPPA.name in columns and ALPHA_INF.name in columns
        friction = ["The friction is used only in rows that have no κ."] if both else []
        return [f"The peak and the SNRs are those of the sum of all sources. {FITS_NOTE}", *friction]
    found = [word for name, word in zip(TELLING, ("a wall speed", "friction"), strict=True) if name in columns]
    if not found:
        return []
    fact = f"The table has {' and '.join(found)}, but this result assumes runaway walls, and counts only collisions."
    total = "For the total with sound waves and turbulence,"
    return [
        FlagAdvice.of(f"{fact} {total} add --sources all.", f"{fact} {total} choose walls that are held by friction.")
    ]
