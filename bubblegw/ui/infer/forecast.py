"""The Infer page's view Forecast, which shows how well a detector would measure the Explorer's transition."""

import streamlit as st

from bubblegw.charts.numbers import pretty
from bubblegw.collisions.options import BOUNCE, model_parameters, theory_parameters
from bubblegw.collisions.theories import THEORIES
from bubblegw.detectors import YEARS
from bubblegw.inference.forecasts import FORECAST_DETECTOR, FREE, TOLD_APART, in_percent
from bubblegw.inference.priors import USUAL_RANGES
from bubblegw.results.inference import FORECAST, ForecastResult
from bubblegw.today.options import OF_TODAY, SPEEDS, point_options
from bubblegw.today.source_options import KAPPA, V_WALL
from bubblegw.ui import binding, controls, frame, settings
from bubblegw.ui.binding import action
from bubblegw.ui.infer.pulsars import in_symbols, widget_labels, without_units
from bubblegw.ui.link import Link, go_to
from bubblegw.ui.plot import plot

_FOLLOWED = "the Explorer's transition"


def follow_the_explorer(link: Link[ForecastResult]) -> None:
    """Take the Explorer's transition, if it has changed since this page last took it."""
    explorer = st.session_state.get(frame.EXPLORER)
    if not explorer or link.remembered.get(_FOLLOWED) == (physics := explorer.result.physics):
        return
    link.remembered[_FOLLOWED] = physics
    if BOUNCE in physics and not explorer.result.exponential:
        link.notice(
            "The Explorer's bounce action gives a transition that is too slow for the exponential model, "
            "so this forecast is for a different transition."
        )
        return
    given = (explorer.result.exponential.given if BOUNCE in physics else physics).only(point_options())
    kept = link.given.only((FORECAST_DETECTOR, YEARS)) | explorer.given.only((YEARS,))
    blame = "No forecast can be made for the Explorer's transition, so this one is for a different transition. "
    if link.open({**given.text(), **kept.text(), "view": FORECAST}, {}, blame) and BOUNCE in physics:
        link.notice("The exponential model with the same β/H*, α and T* is used in place of the bounce action.")


def sidebar(link: Link[ForecastResult]) -> None:
    frame.brand("What would a future detector measure of the Explorer's transition?")
    controls.one(link, FORECAST_DETECTOR, {name: name for name in FORECAST_DETECTOR.names})
    controls.box(link, YEARS)
    free = list(link.given.get(FREE) or ())
    offered = [name for name in USUAL_RANGES if name in (*link.params, *free)]
    chosen = binding.bound("measured", free, lambda names: link.change(free=",".join(names), zoom=None))
    help = "The parameters that the detector is to measure."
    st.multiselect(FREE.label, offered, free, widget_labels(link).__getitem__, help=help, **chosen)
    controls.refusal("measured")
    with st.container(key="sliders"):
        settings.sliders(link, (*SPEEDS, *model_parameters(), *theory_parameters(), *OF_TODAY, V_WALL))
    if KAPPA in link.given:
        controls.box(link, KAPPA)
    help = "In the Explorer you can change the theory, the nucleation model and the walls. The forecast then follows."
    transition = link.given.only((*point_options(), YEARS)).text()
    st.button("Open it in the Explorer", help=help, on_click=action(go_to, frame.EXPLORER, transition, {}))


def results(link: Link[ForecastResult]) -> None:
    forecast, charts = link.result.forecaster.forecast, link.result.charts()
    errors = [
        (
            without_units(link)[name],
            "degenerate" if sigma is None else in_percent(sigma).replace("to ", "± "),
        )
        for name, sigma in forecast.sigma_ln.items()
    ]
    snr = f"SNR in {forecast.detector}, with the signal's self-noise", pretty(forecast.snr_with_own_variance)
    frame.figures([*errors, snr], "posterior")
    for place, (title, chart) in zip(st.columns(len(charts)), charts.items(), strict=True):
        with place:
            plot(
                link,
                chart,
                f"forecast {title}",
                f"{title} of the forecast. The numbers above give the errors.",
                short=True,
            )
    with st.container():
        frame.tell(in_symbols(link, text) for text in forecast.warnings)
    rows = [
        [
            THEORIES[name].label,
            pretty(round(each["two_delta_log_likelihood"], 2)),
            "yes ✓" if each["distinguishable"] else "no",
        ]
        for name, each in forecast.theories.items()
    ]
    with st.container():
        if rows:
            frame.table(["Other theory", "2Δln L of its best fit", "Distinguishable?"], rows)
    names = [name for name, _ in errors]
    with st.container():
        if len(names) > 1 and None not in forecast.sigma_ln.values():
            cells = ([f"{x:+.3f}".replace("-", "−") for x in row] for row in forecast.correlation)
            frame.table(["Correlation", *names], ([name, *row] for name, row in zip(names, cells, strict=True)))
    apart = f"Errors are 1σ. Two theories count as distinguishable if 2Δln L is above {TOLD_APART:g}."
    frame.note(" ".join([f"{link.result.parameters()}.", apart, *forecast.notes]))
