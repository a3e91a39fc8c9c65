"""How long the costliest input holds a page's thread."""

from contextlib import suppress
from urllib.parse import parse_qsl, urlencode

from benchmarks.report import at_most, seconds
from bubblegw import InputError, tables
from bubblegw.base import budget
from bubblegw.results.explorer import ExplorerResult
from tests.support.freezes import FILES, LINK


def files():
    def read(content):
        with suppress(InputError), budget.limited():
            tables.read_table(content)

    times = {name: seconds(lambda content=make(): read(content)) for name, (make, _) in FILES.items()}  # noqa: B008
    slowest = max(times, key=times.get)
    at_most(f"A file made to be costly (slowest of {len(times)})", times[slowest], 2, " s", slowest)
    return times


def links():
    def show(params):
        with budget.limited():
            ExplorerResult.from_text(params, {}).chart()

    params = dict(parse_qsl(LINK)) | {"alpha_star": "0.05"}
    at_most("The Explorer, for the roughest named history", seconds(lambda: show(params)), 2, " s")
    pins = {f"pin{n}": urlencode(params | {"beta_over_h": f"6.87{n + 1}"}) for n in range(1, 6)}
    at_most("The same with five such pins", seconds(lambda: show(params | pins)), 2, " s")
