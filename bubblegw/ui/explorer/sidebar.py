"""The Explorer's controls."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from bubblegw import tables
from bubblegw.base.checks import as_typed, to_float
from bubblegw.base.options import Number
from bubblegw.charts import action as action_chart
from bubblegw.charts import spectrum
from bubblegw.collisions.options import (
    ALPHA,
    ALPHA_STAR,
    BOUNCE,
    COLUMNS,
    OF_TABLE,
    STRENGTHS,
    T_RATIO,
    THEORY,
    W,
    action,
    family_options,
    history_options,
    model_parameters,
    theory_parameters,
)
from bubblegw.detectors import LIMITS
from bubblegw.errors import InputError
from bubblegw.history.action import MAX_ROWS
from bubblegw.history.background import RADIATION
from bubblegw.results.comparison import JOB_SEED, PREVIEW, PREVIEWS
from bubblegw.results.explorer import VEGAS, ExplorerResult
from bubblegw.results.spectrum_options import CURVES, NANOGRAV, SHOWN_FITS
from bubblegw.today.conversion import strong_theory, theory_for
from bubblegw.today.fits import FITS
from bubblegw.today.options import (
    COLLISION,
    OF_TODAY,
    PERCOLATION,
    R_STAR_H,
    SPEED,
    T_NUC,
    T_PERC,
    T_REHEAT,
    TIMES,
    VALUES_AT,
    time_option,
    times,
    why_not_convertible,
)
from bubblegw.ui import browser, controls, frame, settings
from bubblegw.ui.explorer import budget, switches
from bubblegw.ui.link import Link, left_out
from bubblegw.ui.uploads import Draft, Slot

_TABLE = "bounce action"
_TIMES = {
    "t_nuc": "Nucleation temperature",
    "t_star": "Temperature T* at collision",
    "t_perc": "Percolation temperature",
    "h_nuc": "Hubble rate at nucleation",
    "t_reheat": "Reheating temperature",
}
_MOMENTS = {name: name.capitalize() for name in VALUES_AT.names}
# These labels are shortened, so that the switch and the box fit on the same line.
_SPACING = replace(R_STAR_H, label="Spacing $R_*H$")
_RATE = replace(SPEED, label=r"Rate $\beta/H_*$")
_SLOPE = replace(
    SPEED,
    label=r"Rate $\beta/H$",
    help="β/H = T d(S₃/T)/dT, as most other codes give it. It is converted to β/H* at the collisions.",
)
_CURVE_NAMES = {name: LIMITS[name].label if name in LIMITS else name for name in spectrum.CURVES} | {
    "NANOGrav": "NANOGrav signal",
    "N_eff": "Dark-radiation bound",
}


def bounce_slot(link: Link[ExplorerResult]) -> Slot:
    return Slot(
        link,
        BOUNCE,
        tables.BOUNCE,
        COLUMNS,
        partial(_use_bounce, link),
        MAX_ROWS,
        (BOUNCE, COLUMNS, *STRENGTHS),
        keeps_earlier=True,
    )


def draw(link: Link[ExplorerResult], bounce: Slot) -> None:
    frame.brand("Gravitational waves from bubble collisions, in an expanding Universe")
    more = {_TABLE: "The nucleation rate comes from your own table of S₃/T. An example is shown until you upload one."}
    settings.theory(link, partial(switches.choose_theory, link))
    settings.model(link, partial(_choose_model, link, bounce), more, partial(st.radio, horizontal=True))
    if not browser.is_narrow():
        sliders(link)
    if BOUNCE in link.given:
        with st.container():
            if link.given[BOUNCE].name == "example" and not bounce.refusal:
                st.caption("This is a made-up example, whose action falls and rises again.")
        bounce.inputs()
        with st.container():
            if not bounce.refusal:  # otherwise they are drawn on the main page, under the reason
                bounce.readings()
    section = controls.section("More settings", "settings")
    if section.open:
        with section:
            _transition(link)
            _methods(link)
            _detectors(link)


def sliders(link: Link[ExplorerResult]) -> None:
    given, is_converted = link.given, link.result.transition.values_at != COLLISION
    converts = not why_not_convertible(given)
    with st.container(key="sliders"):
        if converts:
            rate = _SPACING if R_STAR_H in given else _SLOPE if is_converted else _RATE
            names = {SPEED.name: "β/H" if is_converted else "β/H∗", R_STAR_H.name: "R∗H"}
            _switched(link, "speed", rate, names, switches.give_speed_as)
        else:
            settings.sliders(link, [SPEED])
        settings.sliders(link, (*model_parameters(), *theory_parameters()))
        for option in STRENGTHS:
            if option in given:
                _switched(link, "strength", option, {ALPHA_STAR.name: "α∗", ALPHA.name: "α"}, switches.give_strength_as)
        switched = [option for option in (T_NUC, T_PERC) if converts and option in given]
        for option in switched:
            _switched(link, "temperature", option, {T_NUC.name: "Tₙ", T_PERC.name: "Tₚ"}, _give_temperature_as)
        others = (option for option in OF_TODAY if option not in (*STRENGTHS, *switched))
        settings.sliders(link, (*others, T_RATIO))
        if is_converted:
            _values_at(link)
        settings.walls(link)
        if link.result.has_all_sources:
            budget.draw(link.result.transition)


def _switched(
    link: Link[ExplorerResult], key: str, option: Number, names: Mapping[str, str], change: Callable[..., None]
) -> None:
    """Draw a slider with a switch between two ways to give its quantity. `key` names the switch."""
    label = f"Give {' or '.join(names.values())}"
    switch = partial(controls.segments, key, label, names, option.name, partial(change, link))
    controls.slider(link, option, switch)
    controls.refusal(key)


def _give_temperature_as(link: Link[ExplorerResult], name: str) -> None:
    """Give all values at percolation for T_p, and at the collisions, as the page does at first, for T_nuc."""
    switches.give_values_at(link, PERCOLATION if name == T_PERC.name else COLLISION)


def _values_at(link: Link[ExplorerResult]) -> None:
    now, change = link.result.transition.values_at, partial(switches.give_values_at, link)
    help = (
        "Most other codes give α and β/H = T d(S₃/T)/dT at percolation or at nucleation. Choose which, and then type "
        "your numbers: they are converted to values at the collisions. Changing this choice restates the numbers and "
        "keeps the same transition."
    )
    controls.choice(VALUES_AT.name, VALUES_AT.label, _MOMENTS, now, change, help)


def _choose_model(link: Link[ExplorerResult], bounce: Slot, model: str) -> None:
    bounce.forget()
    switches.leave_other_definitions(link)
    if model == _TABLE:
        replaced = (option for option in history_options() if option not in (THEORY, *theory_parameters()))
        link.change(**left_out(*replaced, *STRENGTHS, *TIMES, T_REHEAT) | {BOUNCE.name: "example"})
        return
    changes = settings.with_model(model)
    if BOUNCE in link.given:  # go on from the numbers that the table gave
        transition = link.result.transition
        strength = (
            {"alpha_star": transition.alpha_star}
            if link.result.theory.is_for_weak_transitions
            else {"alpha": transition.alpha}
        )
        kept = {"beta_over_h": transition.beta_over_h, "t_nuc": transition.t_nuc_gev} | strength
        changes |= left_out(*OF_TABLE, *STRENGTHS) | {name: f"{value:.4g}" for name, value in kept.items()}
    settings.change_model(link, **changes)


def _use_bounce(link: Link[ExplorerResult], draft: Draft) -> None:
    given = link.result.physics.without(THEORY).plus({BOUNCE: draft.file, COLUMNS: draft.columns})
    changes = left_out(*STRENGTHS) if action(given).vacuum else {}
    if switch := changes and link.result.theory.is_for_weak_transitions and theory_for(given).by_default:
        changes |= left_out(*theory_parameters()) | {THEORY.name: strong_theory(given).name}
    had_strength = any(option in link.given for option in STRENGTHS)
    # A zoom into the rows of another table may hold none of this one's.
    whole = link.result.screen.without_zoom_of(action_chart.NAME) if link.given[BOUNCE] != draft.file else {}
    link.attach({BOUNCE.name: draft.file.content}, bounce="upload", columns=draft.columns, **changes, **whole)
    if not had_strength and not changes:
        link.notice(
            "Your table has no column ΔV, so it does not fix the strength. "
            "The slider shows an example, which you should replace by your model's value."
        )
    if switch:
        cause = "The table's ΔV makes α larger than 1, which is not a weak transition"
        link.notice(f"{cause}, so the page now uses theory = {strong_theory(given).name}.")


def _transition(link: Link[ExplorerResult]) -> None:
    given, transition = link.given, link.result.transition
    if BOUNCE not in given and transition.history.w == RADIATION:
        converts = not why_not_convertible(given)
        if converts and transition.values_at == COLLISION:  # otherwise it stands under the sliders
            _values_at(link)
        ways = [time.name for time in times(given) if converts or time is not T_PERC]
        labels = {name: _TIMES[name] for name in ways if getattr(transition, f"{name}_gev")}
        now, help = time_option(given).name, "Any one of these fixes when the transition happens, and so the others."
        controls.choice("time", "Give the epoch as", labels, now, partial(switches.give_time_as, link), help)
    settings.fluid(link)
    settings.boxes(link, OF_TODAY)
    if not link.result.theory.takes_any_expansion:
        st.caption(
            "In this theory the energy densities fix the expansion, "
            "so you cannot choose the equation of state or the vacuum's decay."
        )
        return
    if not W.unless(given):
        controls.box(link, W, partial(_change_w, link))
    settings.boxes(link, (option for option in family_options() if option is not W))


def _change_w(link: Link[ExplorerResult], text: str) -> None:
    """Change the equation of state. For w ≠ 1/3 the epoch is given by H_nuc and the reheating temperature."""
    transition, w = link.result.transition, text.strip() or None
    try:
        is_radiation = w is None or W.read(w) == RADIATION
    except InputError as error:
        link.refuse(str(error))
        return
    if not is_radiation:
        switches.leave_other_definitions(link)
    changes: dict[str, str | None] = {"w": w}
    if is_radiation:
        changes["t_reheat"] = None
    elif transition.t_star_gev:
        reheating = f"{max(transition.t_star_gev / 10, 1e-9):.1g}"
        changes |= left_out(*TIMES) | {
            "h_nuc": f"{transition.h_nuc_gev:.3g}",
            "t_reheat": as_typed(to_float(reheating)),
        }
        link.notice(
            "Outside the radiation era a temperature does not fix the expansion rate. "
            "Set the Hubble rate at nucleation and the reheating temperature."
        )
    settings.change_model(link, **changes)


def _methods(link: Link[ExplorerResult]) -> None:
    if link.result.has_vegas:
        controls.one(link, PREVIEW, PREVIEWS)
        controls.switch(link, VEGAS)
    else:
        st.caption(
            "The previews and Vegas use the paper's integrals, so only the theory for weak transitions has them."
        )
    controls.box(link, JOB_SEED)


def _detectors(link: Link[ExplorerResult]) -> None:
    settings.observation(link)
    controls.several(link, CURVES, _CURVE_NAMES)
    controls.switch(link, NANOGRAV)
    controls.several(link, SHOWN_FITS, {name: fit.label for name, fit in FITS.items()})
    settings.own_curve(link)
