"""The Explorer's example, and how a partial link is filled in from it."""

from bubblegw import examples, tables
from bubblegw.charts.spectrum import PAPER_CURVES
from bubblegw.checks import one_of
from bubblegw.history.action import MAX_ROWS
from bubblegw.history.history import RADIATION
from bubblegw.history.options import make_family
from bubblegw.results.result import Files
from bubblegw.shapes import DEFAULT_SEED, METHODS, VEGAS_RTOL
from bubblegw.ui.link import without_missing_upload

EXAMPLE = {"beta_over_h": "20", "alpha_star": "0.05", "t_nuc": "1000"}
DEFAULTS = {
    "kappa": "1",
    "years": "1",
    "snr": "1",
    "curves": ",".join(PAPER_CURVES),
    "view": "spectrum",
    "preview": "auto",
    "vegas": "on",
    "rtol": str(VEGAS_RTOL),
    "seed": str(DEFAULT_SEED),
}
TIMES = ("t_nuc", "t_star", "h_nuc")


def complete(params: dict[str, str], files: Files) -> list[str]:
    """Write out every default, so that the link means the same plot in any later version."""
    notices = without_missing_upload(params, files, "bounce", "columns", "t_ratio")
    notices += without_missing_upload(params, files, "curve", "curve_kind", "curve_columns")
    notices += _from_command_line(params)
    wanted = {"t_ratio": "1"} if "bounce" in params else {"model": "exponential", "beta_over_h": EXAMPLE["beta_over_h"]}
    if "alpha" not in params and not has_vacuum_energy(params, files):
        wanted["alpha_star"] = EXAMPLE["alpha_star"]
    if "bounce" not in params:
        if params.keys().isdisjoint(TIMES) and make_family(w=params.get("w")).w == RADIATION:
            wanted["t_nuc"] = EXAMPLE["t_nuc"]
        wanted |= {"w": "1/3", "vacuum_decay": "0"}
    for name, value in (wanted | DEFAULTS).items():
        params.setdefault(name, value)
    if params.get("fits") == "":
        del params["fits"]
    return notices


def has_vacuum_energy(params: dict[str, str], files: Files) -> bool:
    """Whether a bounce table gives ΔV, and so α*."""
    if "bounce" not in params:
        return False
    table = tables.read_table(
        files.get("bounce", examples.BOUNCE) if params["bounce"] == "upload" else examples.BOUNCE, max_rows=MAX_ROWS
    )
    return any(reading.role == "delta_v" for reading in tables.identify(table, tables.BOUNCE, params.get("columns")))


def _from_command_line(params: dict[str, str]) -> list[str]:
    """The page shows every method at once, over all frequencies; a command chooses."""
    notices = ["The page shows all frequencies, not only those in f."] if params.pop("f", None) else []
    if "method" in params:
        method = one_of("method", params.pop("method"), METHODS)
        if method in ("nlo", "asymptotic"):
            params.setdefault("preview", method)
        if method != "vegas" and params.pop("rtol", ""):
            notices.append("The page's exact curve has the default accuracy, not that of rtol.")
    return notices
