"""How a partial link is filled in from the Explorer's example."""

import math
from dataclasses import replace
from typing import Any

from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Option
from bubblegw.collisions.method_options import METHOD, RTOL, SIMULATION
from bubblegw.collisions.options import (
    ALPHA,
    ALPHA_STAR,
    BOUNCE,
    COLUMNS,
    STRENGTHS,
    T_RATIO,
    W,
    named_theory,
)
from bubblegw.detectors.observation import OWN_CURVE
from bubblegw.history.background import RADIATION
from bubblegw.history.cosmology import Plasma
from bubblegw.results.checks import SimulationCheck
from bubblegw.results.comparison import PREVIEW, PREVIEWS
from bubblegw.results.explorer import VIEW, ExplorerResult
from bubblegw.results.pins import PINS, params_of
from bubblegw.results.pulsar_data import without_missing_data
from bubblegw.results.result import Files, name_the_theory
from bubblegw.results.spectrum_options import CURVES, NANOGRAV, SHOWN_FITS, F
from bubblegw.today.options import H_NUC, PERCOLATION, R_STAR_H, SPEED, T_NUC, T_PERC, T_REHEAT, times, values_at
from bubblegw.ui.link import added_parameters, fill_in, without_missing_upload

# What the user has built up here, which a click on another page leaves in place.
KEPT = (PINS, OWN_CURVE)


def complete(params: dict[str, str], files: Files) -> list[str]:
    missing = without_missing_upload(params, files, BOUNCE, COLUMNS, T_RATIO)
    notices = [f"{notice} To do so, choose Bounce action under Nucleation." for notice in missing]
    notices += without_missing_upload(params, files, *OWN_CURVE)
    notices += without_missing_data(params, files)
    notices += _from_command_line(params)
    if params.get(SHOWN_FITS.name) == "":
        del params[SHOWN_FITS.name]
    notices += _without_missing_tables(params, files)
    params.setdefault(NANOGRAV.name, "off" if CURVES.name in params else "auto")
    notices += name_the_theory(params)
    fill_in(ExplorerResult.options(), params, files, needed_options)
    return notices


def needed_options(given: Given) -> list[Option[Any]]:
    """Return the options that a whole transition must have, each with its example."""
    needed: list[Option[Any]] = [*([] if R_STAR_H in given else [SPEED]), *added_parameters(given)]
    theory = named_theory(given)
    if not any(option in given for option in STRENGTHS):
        needed.append(ALPHA_STAR if theory.is_for_weak_transitions else ALPHA)
    if given[W] != RADIATION:  # choose the examples of H_nuc and T_rh so that reheating comes after the transition
        hubble = given.get(H_NUC) or 1e4 * float(Plasma().hubble(given.get(T_REHEAT) or 10.0))
        examples = {H_NUC: hubble, T_REHEAT: float(Plasma().temperature_at_hubble(hubble / 1e4))}
        return needed + [replace(option, example=float(f"{x:.1g}")) for option, x in examples.items()]
    if any(option in given for option in times(given)):
        return needed
    if given.get(ALPHA) == math.inf or (theory.reheats and given.get(ALPHA_STAR) == 1):  # there is no plasma
        return [*needed, replace(T_REHEAT, example=T_NUC.example) if theory.reheats else replace(H_NUC, example=1e-12)]
    return [*needed, replace(T_PERC, example=T_NUC.example) if values_at(given) == PERCOLATION else T_NUC]


def _without_missing_tables(params: dict[str, str], files: Files) -> list[str]:
    """Remove the pins whose uploaded bounce table is missing, and return a notice for each."""
    notices = []
    for name in (place.name for place in PINS if place.name in params and place.name not in files):
        if (pinned := params_of(params[name])).get(BOUNCE.name) == "upload":
            del params[name]
            notices.append(
                f"The pinned spectrum {quoted(pinned.get('name', ''))} is left out, "
                "because a link cannot hold its uploaded table."
            )
    return notices


def _from_command_line(params: dict[str, str]) -> list[str]:
    """Translate the options that only a command has, and return notices about those that are ignored.

    A command chooses a method and its frequencies, whereas the page shows every method over all frequencies.
    """
    notices = ["The page ignores the option f, and shows all frequencies."] if params.pop(F.name, None) else []
    if METHOD.name in params:
        method = METHOD.read(params.pop(METHOD.name))
        if method in PREVIEWS:
            params.setdefault(PREVIEW.name, method)
        if method == SIMULATION:
            params.setdefault(VIEW.name, SIMULATION)
            params.update({SimulationCheck.option.name: params.pop(RTOL.name)} if RTOL.name in params else {})
        if method != "vegas" and params.pop(RTOL.name, ""):
            notices.append("The page ignores the link's rtol, and computes the exact curve to the default accuracy.")
    return notices
