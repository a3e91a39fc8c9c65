"""The Explorer's controls."""

from functools import partial

import streamlit as st

from bubblegw import tables
from bubblegw.charts.numbers import as_typed
from bubblegw.charts.spectrum import CURVES
from bubblegw.checks import to_float
from bubblegw.detectors import KINDS, LIMITS
from bubblegw.errors import InputError
from bubblegw.history.history import RADIATION
from bubblegw.history.options import make_family
from bubblegw.results.explorer import PREVIEWS, ExplorerResult
from bubblegw.today.fits import FITS
from bubblegw.ui import controls, frame, settings
from bubblegw.ui.explorer.state import TIMES, has_vacuum_energy
from bubblegw.ui.link import Link
from bubblegw.ui.uploads import Draft, Slot

_REPLACED_BY_BOUNCE = dict.fromkeys(("model", "beta_over_h", "width", "w", "vacuum_decay", "t_reheat", *TIMES))
_CURVE_NAMES = {name: LIMITS[name].label if name in LIMITS else name for name in CURVES} | {
    "NANOGrav": "NANOGrav signal",
    "N_eff": "ΔN_eff bound",
}


def draw(link: Link[ExplorerResult]) -> None:
    frame.brand("Gravitational waves from bubble collisions, in an expanding Universe")
    params = link.params
    bounce = Slot(link, "bounce", tables.BOUNCE, "columns", partial(_use_bounce, link))
    controls.choice(
        "model",
        "Nucleation",
        settings.MODEL_NAMES | {"bounce": "Bounce action"},
        params.get("model", "bounce").lower(),
        partial(_choose_model, link, bounce),
        f"{settings.MODEL_HELP} **Bounce action**: your model's own table; it opens on an example.",
        partial(st.radio, horizontal=True),
    )
    for name in ("beta_over_h", "width", "alpha_star", "alpha", *TIMES, "t_reheat", "t_ratio"):
        if name in params:
            settings.slider(link, name)
    if "bounce" in params:
        with st.container():
            if params["bounce"] == "example":
                st.caption("Showing a made-up example, whose action falls and rises again.")
            bounce.readings()
        bounce.inputs("Your table", "T in GeV against S₃/T, S₃ or Γ, and ΔV if you have it. CSV, text or xlsx.")
    section = controls.section("More settings", "settings")
    if section.open:
        with section:
            _transition(link)
            _methods(link)
            _detectors(link)


def _choose_model(link: Link[ExplorerResult], bounce: Slot, model: str) -> None:
    bounce.forget()
    if model == "bounce":
        link.change(**_REPLACED_BY_BOUNCE, bounce="example", alpha=None, alpha_star=None)
        return
    changes = settings.with_model(link.params, model)
    if "bounce" in link.params:  # go on from the numbers that the table gave
        ours = link.result.transition
        kept = {"beta_over_h": ours.beta_over_h, "alpha_star": ours.alpha_star, "t_nuc": ours.t_nuc_gev}
        changes |= dict.fromkeys(("bounce", "columns", "t_ratio", "alpha")) | {n: f"{x:.4g}" for n, x in kept.items()}
    settings.change_model(link, **changes)


def _use_bounce(link: Link[ExplorerResult], draft: Draft) -> None:
    files, named = {"bounce": draft.content}, {"columns": draft.columns} if draft.columns else {}
    strength = dict.fromkeys(("alpha", "alpha_star")) if has_vacuum_energy({"bounce": "upload"} | named, files) else {}
    link.attach(files, bounce="upload", columns=draft.columns, **strength)


def _transition(link: Link[ExplorerResult]) -> None:
    params, ours = link.params, link.result.transition
    if strength := next((name for name in ("alpha_star", "alpha") if name in params), None):
        values = {"alpha_star": ours.alpha_star, "alpha": ours.alpha_star / max(1 - ours.alpha_star, 1e-15)}
        controls.choice(
            "strength",
            "Give the strength as",
            {"alpha_star": "α* = ρ₀/ρ_total", "alpha": "α = ρ₀/ρ_radiation"},
            strength,
            partial(_restate, link, values),
            "The paper uses α*; most other codes use α.",
        )
    if "bounce" not in params and ours.history.w == RADIATION:
        controls.choice(
            "time",
            "Give the time as",
            {
                "t_nuc": "Nucleation temperature",
                "t_star": "Temperature T* at collision",
                "h_nuc": "Hubble rate at nucleation",
            },
            next(name for name in TIMES if name in params),
            partial(_restate, link, {name: getattr(ours, f"{name}_gev") for name in TIMES}),
            "Any one of them fixes the others.",
        )
    settings.plasma(link)
    controls.box(link, "g_star_s", "Entropy degrees of freedom $g_{*s}$", "Empty: as the line above.", "as above")
    if "bounce" not in params:
        help = "From 0 (matter) through 1/3 (radiation) to 1 (kination), during the transition."
        controls.box(link, "w", "Equation of state $w$", help, "1/3", partial(_change_w, link))
        controls.box(
            link, "vacuum_decay", "Vacuum decay $m$", "The vacuum energy falls as a⁻ᵐ, for m from 0 to 4.", "0"
        )


def _restate(link: Link[ExplorerResult], values: dict[str, float], name: str) -> None:
    """The same transition, given by another option."""
    link.change(**dict.fromkeys(values) | {name: as_typed(float(f"{values[name]:.6g}"))})


def _change_w(link: Link[ExplorerResult], text: str) -> None:
    """Away from radiation the time is given by H_nuc and the reheating temperature."""
    ours, w = link.result.transition, text.strip() or None
    try:
        is_radiation = make_family(w=w).w == RADIATION
    except InputError as error:
        link.refuse(str(error))
        return
    changes: dict[str, str | None] = {"w": w}
    if is_radiation:
        changes["t_reheat"] = None
    elif ours.t_star_gev:
        reheating = f"{max(ours.t_star_gev / 10, 1e-9):.1g}"
        changes |= dict.fromkeys(TIMES) | {"h_nuc": f"{ours.h_nuc_gev:.3g}", "t_reheat": as_typed(to_float(reheating))}
        link.notice(
            "Without radiation a temperature does not fix the expansion rate. Set H_nuc and the reheating temperature."
        )
    settings.change_model(link, **changes)


def _methods(link: Link[ExplorerResult]) -> None:
    help = "The dashed curve. Best of the two takes NLO where it is good to 5%, and else the asymptotic form."
    controls.option(link, "preview", "Preview", PREVIEWS, help)
    st.toggle(
        "Check with Vegas automatically",
        help="Start a Monte-Carlo job in the background whenever the history changes.",
        **controls.bound("vegas", link.result.automatic, lambda on: link.change(vegas="on" if on else "off")),
    )
    controls.box(link, "seed", "Vegas seed", "Another seed gives other random points.", "1")


def _detectors(link: Link[ExplorerResult]) -> None:
    settings.observation(link)
    controls.several(link, "curves", "Curves", _CURVE_NAMES, link.result.curves, "The detectors and limits to draw.")
    help = "Flat-space fits from the literature. Sound waves are another source: they are never added to the spectrum."
    controls.several(link, "fits", "Published fits", {n: fit.label for n, fit in FITS.items()}, link.result.fits, help)

    def use(draft: Draft) -> None:
        if kind := link.drafts.get("curve kind", link.params.get("curve_kind")):
            link.attach({"curve": draft.content}, curve="upload", curve_kind=kind, curve_columns=draft.columns)

    def choose_kind(kind: str) -> None:
        link.drafts["curve kind"] = kind
        if own.draft:
            use(own.draft)

    def remove() -> None:
        own.forget()
        link.change(curve=None, curve_kind=None, curve_columns=None)

    own = Slot(link, "curve", tables.CURVE, "curve_columns", use)
    own.inputs("Your own detector", "Frequency against h²Ω, characteristic strain or noise spectral density.")
    if own.draft:
        kind = link.drafts.get("curve kind", link.params.get("curve_kind"))
        help = "Noise lies orders of magnitude above the sensitivity curve made from it, so nothing is guessed."
        controls.choice("curve kind", "What is this curve?", KINDS, kind, choose_kind, help, st.radio)
        own.readings()
        st.button("Remove my curve", on_click=remove)
