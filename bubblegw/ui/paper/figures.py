"""The six figures, each with its explanation, its parameters and its links into the Explorer."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from bubblegw.base.options import Given, Numbers, Option
from bubblegw.charts import paper
from bubblegw.charts.marks import Chart
from bubblegw.charts.numbers import equations, pretty
from bubblegw.history.custom import exponential_history
from bubblegw.ui import controls, frame
from bubblegw.ui.export import figure_section
from bubblegw.ui.link import Link
from bubblegw.ui.paper.state import (
    EXCESS,
    GAMMA_0,
    H_NUCS,
    K_LARGE,
    K_SMALL,
    PLASMA,
    STRENGTH,
    TAU_NUC,
    PaperChoices,
    options,
)
from bubblegw.ui.plot import plot

_TAU_NUC, _GAMMA_0 = r"$\tilde\beta\tau_\mathrm{nuc}$", r"$\tilde\Gamma_0/\tilde\beta'^4$"
_OPEN = "Open in the Explorer:"


def _boxes(link: Link[PaperChoices], *shown: Option[Any]) -> None:
    with st.container(horizontal=True):
        for option in shown:
            with st.container(width=260 if isinstance(option, Numbers) else 150):
                controls.box(link, option)


def _plot(link: Link[PaperChoices], name: str, chart: Chart, description: str, short: bool = True) -> Chart:
    """Draw a chart, and return it under the `name` by which the link knows its zoom."""
    plot(link, named := replace(chart, name=name), f"paper {name}", description, short=short)
    return named


def _export(link: Link[PaperChoices], number: int, charts: Mapping[str, Chart], *options: Option[Any]) -> None:
    inputs = link.given.only(options)
    numbers = equations(inputs, [replace(option, default=None) for option in options])
    line = ", ".join([f"Recomputed after Fig. {number} of arXiv:2509.16073", *numbers])
    figure_section(link, f"figure-{number}", charts, inputs.text(), line)


def _links(name: str, lead: str, targets: Mapping[float, Given], **more: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"held {name}"):
        st.markdown(f"{lead}&nbsp;=", width="content")
        for value, given in targets.items():
            st.page_link(frame.EXPLORER, label=pretty(value, 6), query_params=given.text() | more)


def _delta_times(link: Link[PaperChoices]) -> None:
    st.markdown(
        r"If all bubbles appear at one instant, they collide a conformal time $3/\tilde\beta$ later. "
        r"So however early that instant is, $\beta/H_*$ stays above 3."
    )
    chart = _plot(link, "fig4", paper.delta_times(link.result.tau_nuc), "Collision time against nucleation time.")
    _export(link, 4, {"": chart}, TAU_NUC)


def _delta_spectra(link: Link[PaperChoices]) -> None:
    st.markdown(
        r"Once the factor $(H_*/\beta)^2$ is taken out, the spectrum hardly depends on the nucleation time. "
        "Correlations within one bubble give most of it, and those between two bubbles the rest. "
        "The grey lines are the one-bubble limits without expansion."
    )
    _boxes(link, TAU_NUC)
    times = link.result.tau_nuc
    chart = _plot(link, "fig5", paper.delta_spectra(times), "Spectra of the delta model.")
    _links("fig5", f"{_OPEN} {_TAU_NUC}", {tau: options("delta", paper.delta(tau)) for tau in times}, view="shape")
    _export(link, 5, {"": chart}, TAU_NUC)


def _amplitudes(link: Link[PaperChoices]) -> None:
    st.markdown(
        "The panels show the one-bubble term below and above the peak. Its limits for small and large $k$ follow it "
        r"at every $\beta/H_*$. Their expansion around Minkowski space, to next-to-leading order (NLO), holds only for "
        "a fast transition."
    )
    _boxes(link, K_SMALL, K_LARGE)
    left, right = st.columns(2)
    with left:
        small = _plot(link, "fig6-small", paper.delta_amplitude(link.given[K_SMALL], True), "Amplitude at small k.")
    with right:
        large = _plot(link, "fig6-large", paper.delta_amplitude(link.given[K_LARGE], False), "Amplitude at large k.")
    _export(link, 6, {"Small k": small, "Large k": large}, K_SMALL, K_LARGE)


def _exponential_times(link: Link[PaperChoices]) -> None:
    st.markdown(
        r"If the nucleation rate $\tilde\Gamma_0 e^{\tilde\beta'\tau}$ starts low, it has time to grow, and "
        r"$\tilde\beta'$ sets the duration of the transition. If it starts high, the transition ends while the rate is "
        r"still nearly constant, and $\beta/H_*$ approaches 4."
    )
    chart = paper.exponential_times(link.result.gamma_0)
    chart = _plot(link, "fig7", chart, "Collision time and transition rate against the initial nucleation rate.")
    _export(link, 7, {"": chart}, GAMMA_0)


def _exponential_spectra(link: Link[PaperChoices]) -> None:
    st.markdown(
        "Initial rates that differ by many orders of magnitude give nearly the same spectrum. "
        "The cosmic expansion moves it away from the one-bubble Minkowski limits, but only by a modest factor."
    )
    _boxes(link, GAMMA_0)
    rates = link.result.gamma_0
    chart = _plot(link, "fig8", paper.exponential_spectra(rates), "Spectra of the exponential model.")
    targets = {x: options("exponential", exponential_history(gamma_0=x)) for x in rates}
    _links("fig8", f"{_OPEN} {_GAMMA_0}", targets, view="shape")
    _export(link, 8, {"": chart}, GAMMA_0)


def _today(link: Link[PaperChoices]) -> None:
    st.markdown(
        "The spectra of the delta model are drawn over the detectors' sensitivities. A slower transition gives a "
        "stronger signal at a lower frequency. "
        r"Since $\beta/H_*$ cannot fall below 3, no peak rises above the dotted line."
    )
    _boxes(link, EXCESS, H_NUCS, STRENGTH, PLASMA)
    result = link.result
    chart = _plot(link, "fig9", result.today, "Today's spectra over the detectors' sensitivities.", short=False)
    st.markdown(_OPEN)
    for n, h_nuc in enumerate(result.h_nuc):
        lead = rf"$H_\mathrm{{nuc}}$ = {pretty(h_nuc, 6)} GeV and $\beta/H_* - 3$"
        _links(f"fig9 {n}", lead, {excess: result.today_options(h_nuc, excess) for excess in result.excess})
    caveats = f" Some of these spectra leave the model's range ({'; '.join(result.caveats)})." if result.caveats else ""
    st.caption(frame.literal(f"Sensitivities are for a signal-to-noise ratio of 1 in a year (SKA: 20 years).{caveats}"))
    _export(link, 9, {"": chart}, EXCESS, H_NUCS, STRENGTH, PLASMA)


# The keys are the paper's figure numbers. Its first three figures are sketches.
FIGURES: dict[int, tuple[str, Callable[[Link[PaperChoices]], None]]] = {
    4: ("Delta nucleation: timing", _delta_times),
    5: ("Delta nucleation: spectra", _delta_spectra),
    6: ("Testing the approximations", _amplitudes),
    7: ("Exponential nucleation: timing", _exponential_times),
    8: ("Exponential nucleation: spectra", _exponential_spectra),
    9: ("The signal today", _today),
}
