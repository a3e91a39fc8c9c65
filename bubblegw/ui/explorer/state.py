"""How a partial link is filled in from the Explorer's example."""

from typing import Any

from bubblegw.description import BETA_OVER_H, BOUNCE, COLUMNS, STRENGTHS, T_RATIO, theory
from bubblegw.detectors.observation import OWN_CURVE
from bubblegw.methods import RTOL
from bubblegw.options import Given, Option
from bubblegw.results.explorer import PREVIEW, PREVIEWS, ExplorerResult
from bubblegw.results.result import Files, name_the_theory
from bubblegw.results.spectrum import SHOWN_FITS, F
from bubblegw.shapes import METHOD
from bubblegw.today.redshift import times
from bubblegw.ui.link import fill_in, without_missing_upload


def complete(params: dict[str, str], files: Files) -> list[str]:
    notices = without_missing_upload(params, files, BOUNCE, COLUMNS, T_RATIO)
    notices += without_missing_upload(params, files, *OWN_CURVE)
    notices += _from_command_line(params)
    if params.get(SHOWN_FITS.name) == "":
        del params[SHOWN_FITS.name]
    name_the_theory(params)
    fill_in(ExplorerResult.options(), params, files, _needed)
    return notices


def _needed(given: Given) -> list[Option[Any]]:
    ways = (STRENGTHS[::-1] if theory(given).driven else STRENGTHS, times(given))
    return [BETA_OVER_H, *(options[0] for options in ways if not any(option in given for option in options))]


def _from_command_line(params: dict[str, str]) -> list[str]:
    """The page shows every method at once, over all frequencies; a command chooses."""
    notices = ["The page shows all frequencies, not only those in f."] if params.pop(F.name, None) else []
    if METHOD.name in params:
        method = METHOD.read(params.pop(METHOD.name))
        if method in PREVIEWS:
            params.setdefault(PREVIEW.name, method)
        if method != "vegas" and params.pop(RTOL.name, ""):
            notices.append("The page's exact curve has the default accuracy, not that of rtol.")
    return notices
