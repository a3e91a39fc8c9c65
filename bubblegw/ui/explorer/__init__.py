"""The Explorer: one transition, and who would see it."""

import streamlit as st

from bubblegw.charts.numbers import frequency, pretty, temperature
from bubblegw.description import BOUNCE, theory
from bubblegw.results.explorer import VIEWS, ExplorerResult
from bubblegw.results.spectrum import MAX_NAME, PINS, Pin
from bubblegw.survey.snr import continued
from bubblegw.theories import ENVELOPE
from bubblegw.today.redshift import T_NUC
from bubblegw.today.transition import Transition
from bubblegw.today.validity import STRONG
from bubblegw.ui import controls, frame
from bubblegw.ui.explorer import live, sidebar
from bubblegw.ui.explorer.state import complete
from bubblegw.ui.export import export_section
from bubblegw.ui.link import Link, session_link
from bubblegw.ui.waiting import wait_for


def page() -> None:
    link = session_link(frame.EXPLORER, ExplorerResult, complete)
    with st.sidebar:
        sidebar.draw(link)
    link.report()
    _headline(link.result)
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = controls.bound("view", link.result.shown, lambda name: link.change(view=name))
        st.segmented_control(
            "View",
            link.result.views,
            format_func=VIEWS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **shown,
        )
        if link.result.transition.caveats[STRONG] and ENVELOPE in link.result.others:
            help = "The vacuum energy changes the expansion here, which the paper's theory leaves out."
            st.button(
                "Too strong for the paper: use the envelope",
                type="primary",
                help=help,
                on_click=sidebar.choose_theory,
                args=[link, ENVELOPE.name],
            )
        else:
            st.caption(link.result.caption())
    live.draw(link)
    with st.container():
        wait_for(link.result.unfinished(), "The job queue is computing the exact curves.", link.refresh)
    _detection(link.result)
    _pins(link)
    export_section(link)
    st.caption(theory(link.given).limits)


def _headline(result: ExplorerResult) -> None:
    ours = result.transition
    items = [("Peak frequency", frequency(ours.peak_frequency_hz)), ("Peak h²Ω", pretty(ours.peak_omega_h2))]
    if result.theory.driven:
        items.append(("Reheating to", temperature(ours.t_reheat_gev)))
    if ours.t_nuc_gev is None or ours.t_star_gev is None:
        items.append(("H* at the collisions", f"{pretty(ours.h_star_gev)} GeV"))
    else:
        items.append(("T* at the collisions", temperature(ours.t_star_gev)))
        if T_NUC in result.given and not result.theory.driven:
            items.append(("Hubble rate at T_nuc", f"{pretty(ours.h_nuc_gev, 2)} GeV"))
        elif T_NUC not in result.given:
            items.append(("T_nuc", temperature(ours.t_nuc_gev)))
    if ours.history.thermal:
        items += [("β/H*", pretty(ours.beta_over_h)), _strength(result)]
    change = 100 * (ours.curve.peak[1] / result.flat.peak[1] - 1)
    frame.figures(
        [
            *items,
            (
                "Peak against flat space",
                f"{change:+z.1f}%".replace("-", "−") if ours.curve.final and result.flat.final else "…",
            ),
        ]
    )


def _strength(result: ExplorerResult) -> tuple[str, str]:
    ours = result.transition
    return ("α", pretty(ours.alpha)) if result.theory.driven else ("α*", pretty(ours.alpha_star))


def _detection(result: ExplorerResult) -> None:
    by, seen = result.observation, result.detected
    verdict = f"above the threshold of {by.threshold:g} in {', '.join(seen) or 'no detector'}"
    st.markdown(f"**Signal-to-noise ratio** in {by.time}: {verdict}.")
    if result.shown == "theories":
        frame.table(
            ["Theory", *result.snr],
            [[each.label, *_snrs(result, transition).values()] for each, transition in result.every_theory.items()],
        )
    else:
        frame.figures(
            ((name + " ✓" * (name in seen), text) for name, text in _snrs(result, result.transition).items()), "small"
        )
    marked = result.continued or result.shown == "theories"
    tail = "† This SNR comes mostly from the dotted part of the spectrum, which is only continued. " * bool(marked)
    frame.note(tail + by.convention + (f" Your curve: {by.own.convention}" if by.own else ""))


def _snrs(result: ExplorerResult, transition: Transition) -> dict[str, str]:
    found = {
        name: (
            result.snr[name] if transition is result.transition else each.snr(transition.omega_h2),
            continued(transition, each),
        )
        for name, each in result.observation.detectors.items()
    }
    return {
        name: "≈ " * (not transition.curve.final) + pretty(snr, 2 + (snr >= 1)) + " †" * bool(is_tail)
        for name, (snr, is_tail) in found.items()
    }


def _pins(link: Link[ExplorerResult]) -> None:
    section = controls.section("Pin spectra to compare", "pins")
    if not section.open:
        return
    free = next((slot for slot in PINS if slot not in link.given), None)
    uploaded = BOUNCE.name in link.given.files()
    suggestion = f"β/H* = {pretty(link.result.transition.beta_over_h)}, {' = '.join(_strength(link.result))}"

    def pin() -> None:
        assert free
        name = st.session_state["pin name"].strip() or suggestion
        link.change(**{free.name: str(Pin(name, link.result.physics))})
        st.session_state["pin name"] = ""

    with section:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Name", key="pin name", placeholder=suggestion, max_chars=MAX_NAME, help="Shown in the legend."
            )
            help = "Keep this spectrum on the plot, and in the link, while you change the sliders."
            st.button("Pin this spectrum", type="primary", on_click=pin, disabled=uploaded or not free, help=help)
        if uploaded or not free:
            st.caption(
                "Pins travel in the link, which cannot hold an uploaded table."
                if uploaded
                else f"{len(PINS)} pins is the limit."
            )
        with st.container(horizontal=True):
            for slot, (name, _) in link.result.pins.items():
                st.button(
                    f"Remove {frame.literal(name)}",
                    key=f"remove {slot.name}",
                    on_click=link.change,
                    kwargs={slot.name: None},
                )
