"""The Infer page's view Pulsar timing, which shows the posterior from a pulsar array's free spectrum."""

import re
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from bubblegw.base.checks import as_typed, quoted
from bubblegw.charts.labels import as_text, for_widget
from bubblegw.charts.numbers import pretty
from bubblegw.collisions.choice import WEAK_UP_TO
from bubblegw.collisions.options import ALPHA, model_parameters, theory_parameters
from bubblegw.collisions.theories import THEORIES
from bubblegw.errors import InputError, on_page
from bubblegw.inference.posterior import BINARIES, SAMPLING_SEED, Posterior
from bubblegw.inference.priors import PRIORS, USUAL_RANGES, LogUniform, option_of, ways_to_give
from bubblegw.inference.pulsars import BINS, WHERE_TO_GET
from bubblegw.jobs.dispatch import Pending
from bubblegw.results.inference import ACROSS, UP, PosteriorResult
from bubblegw.results.pulsar_data import DATA, FOLDER, OF_DATA, SUMMARY, UPLOAD
from bubblegw.today.options import OF_TODAY, SPEEDS, point_options
from bubblegw.today.source_options import FRICTION, KAPPA, V_WALL
from bubblegw.ui import binding, controls, frame, settings
from bubblegw.ui.binding import action
from bubblegw.ui.link import FOR_SLOW_WALLS, Link, go_to, left_out
from bubblegw.ui.plot import plot
from bubblegw.ui.typed import plain_text
from bubblegw.ui.uploads import say_in_use
from bubblegw.ui.waiting import wait_for

_PLOT, _UPLOADER, _REFUSED = "posterior plot", "pulsar data", "refused pulsar data"
_BEFORE_WEAK = "before the weak theory"
_WHOLE_PLOTS = {"zoom": None, ACROSS.name: None, UP.name: None}
_FREE_HELP = (
    "Each free parameter gets a log-uniform prior. The posterior of one or two is computed at once. "
    "With more, or with black-hole binaries, the job queue samples it, which takes longer."
)


def symbols(link: Link[Any]) -> dict[str, str]:
    """Return each parameter's symbol as plain text, with its unit."""
    return {name: as_text(title) for name, title in link.result.titles.items()}


def widget_labels(link: Link[Any]) -> dict[str, str]:
    """Return the `symbols` in the form that lists and boxes can show."""
    return {name: for_widget(symbol) for name, symbol in symbols(link).items()}


def without_units(link: Link[Any]) -> dict[str, str]:
    return {name: symbol.removesuffix(" [GeV]") for name, symbol in symbols(link).items()}


def sidebar(link: Link[PosteriorResult]) -> None:
    frame.brand("Could a phase transition explain the pulsar arrays' signal?")
    settings.theory(link, partial(_choose_theory, link))
    free = [prior.name for prior in link.given[PRIORS]]
    chosen = binding.bound("free parameters", free, partial(_choose_free, link))
    st.multiselect(PRIORS.label, USUAL_RANGES, free, widget_labels(link).__getitem__, help=_FREE_HELP, **chosen)
    controls.refusal("free parameters")
    for prior in link.given[PRIORS]:
        _prior(link, prior)
    with st.container(key="sliders"):
        settings.sliders(link, (*SPEEDS, *OF_TODAY))
    controls.switch(link, BINARIES, left_out(ACROSS, UP))
    _data(link)
    section = controls.section("More settings", "infer settings")
    if section.open:
        with section:
            controls.box(link, BINS)
            settings.model(link, lambda name: link.change(**settings.with_model(name)))
            settings.sliders(link, (*model_parameters(), *theory_parameters()))
            settings.walls(link)
            settings.fluid(link)
            settings.boxes(link, (*point_options(), SAMPLING_SEED))


def _as_text(priors: list[Any]) -> str:
    return ",".join(map(str, priors))


def _prior(link: Link[PosteriorResult], prior: LogUniform) -> None:
    def change(end: int, text: str) -> None:
        ends = [as_typed(prior.low), as_typed(prior.high)]
        try:
            ends[end] = plain_text(option_of(prior.name), text.strip())
        except InputError as error:
            link.refuse(on_page(error))
            return
        own = f"{prior.name}={':'.join(ends)}"
        link.change(free=_as_text([own if each.name == prior.name else each for each in link.given[PRIORS]]), zoom=None)

    keys = [f"prior {prior.name} {end}" for end in ("low", "high")]
    with st.container(horizontal=True, wrap=False):
        for end, (key, word, value) in enumerate(zip(keys, ("from", "to"), (prior.low, prior.high), strict=True)):
            now = as_typed(value)
            label = f"{widget_labels(link)[prior.name]} {word}"
            st.text_input(label, now, **binding.bound(key, now, partial(change, end)))
    controls.refusal(*keys)


def _choose_free(link: Link[PosteriorResult], names: list[str]) -> None:
    """Change the free parameters.

    A new one replaces the other ways to give the same quantity. One that is removed is fixed at its best fit.
    """
    priors, changes = {prior.name: prior for prior in link.given[PRIORS]}, dict[str, str | None](_WHOLE_PLOTS)
    with suppress(Pending):  # without a best fit, the page's example is used
        changes |= {name: f"{link.result.posterior.best_fit[name]:.3g}" for name in priors if name not in names}
    for new in [name for name in names if name not in priors]:
        ways = ways_to_give(new)
        names = [name for name in names if name == new or name not in ways]
        changes |= dict.fromkeys(ways) | (left_out(*FRICTION) if new == KAPPA.name else {})
    is_too_strong = V_WALL.name in {*names} - {*priors} and (link.given.get(ALPHA) or 0) > FOR_SLOW_WALLS
    changes |= {ALPHA.name: as_typed(FOR_SLOW_WALLS)} if is_too_strong else {}
    if not names:
        link.refuse("At least one parameter must be free.")
    elif link.accepts(**changes, free=_as_text([priors.get(name, name) for name in names])) and is_too_strong:
        link.notice(
            f"α is now {FOR_SLOW_WALLS:g}, because a much stronger transition has no steady flow around a slow wall."
        )


def _choose_theory(link: Link[PosteriorResult], name: str) -> None:
    """Change the theory, and adjust the parameters that do not suit it.

    The theory for weak transitions does not reheat, and fails for α above 1. The adjustments for it are undone when the
    user chooses another theory.
    """
    changes, notices, before = left_out(*theory_parameters()), [], link.params
    for key, (earlier, later) in link.remembered.pop(_BEFORE_WEAK, {}).items():
        changes |= {key: earlier} | _WHOLE_PLOTS if before.get(key) == later else {}
    if "t_reheat" in changes and "t_star" not in changes:  # the user has changed T* in the meantime
        del changes["t_reheat"]
    if not THEORIES[name].reheats and "t_reheat" in (*link.result.names, *link.params):
        changes |= _WHOLE_PLOTS | {"free": link.params["free"].replace("t_reheat", "t_star")}
        changes |= {"t_reheat": None, "t_star": link.params.get("t_reheat")}
        notices.append("A weak transition does not reheat, so T* is used in place of the reheating temperature.")
    if THEORIES[name].is_for_weak_transitions and (link.given.get(ALPHA) or 0) > WEAK_UP_TO:
        changes[ALPHA.name] = as_typed(WEAK_UP_TO)
        notices.append("α is now 1, because this theory fails for stronger transitions.")
    if link.accepts(**changes, theory=name) and notices:
        changed = (key for key in ("free", "t_reheat", "t_star", ALPHA.name) if before.get(key) != link.params.get(key))
        link.remembered[_BEFORE_WEAK] = {key: (before.get(key), link.params.get(key)) for key in changed}
        link.notice(" ".join(notices))


def _data(link: Link[PosteriorResult]) -> None:
    """Draw the uploader for pulsar data, and a line that says which data are in use.

    The uploader itself is emptied as soon as its file has been read.
    """

    def use(content: bytes, name: str, folder: str | None = None) -> None:
        link.forget_messages()
        link.drafts.pop(_REFUSED, None)
        try:
            link.attach({DATA.name: content}, data=UPLOAD, data_folder=folder, zoom=None)
            link.remembered[_UPLOADER] = link.result.data.description["sha256"], name
        except InputError as error:
            binding.refusals()[_UPLOADER] = f"{quoted(name)} is not used. {on_page(error)}"
            if error.option in (FOLDER.name, BINS.name):  # the file is sound, and needs only another setting
                link.drafts[_REFUSED] = content, name

    def choose_folder(text: str) -> None:
        if refused := link.drafts.get(_REFUSED):
            use(refused[0], refused[1], text.strip() or None)
        else:
            link.change(data_folder=text.strip() or None)

    help = f"A zip file in ceffyl's format. {WHERE_TO_GET}"
    uploaded = binding.bound(f"{_UPLOADER} file", None, lambda file: use(file.getvalue(), file.name))
    st.file_uploader("Your own free spectrum", "zip", help=help, **uploaded)
    with st.container():
        controls.refusal(_UPLOADER)
        chosen = link.given[DATA]
        if _REFUSED in link.drafts or FOLDER in link.given or (chosen.word != SUMMARY and chosen.data.warnings):
            controls.box(link, FOLDER, choose_folder)
        if chosen.word == UPLOAD:
            checksum, name = link.remembered.get(_UPLOADER, (None, None))
            source = (
                quoted(name) if checksum == chosen.data.description["sha256"] else "the file that came with this view"
            )
            say_in_use(source)
            st.button("Remove my data", on_click=action(partial(link.change, **left_out(*OF_DATA))))


def results(link: Link[PosteriorResult]) -> None:
    result = link.result
    posterior, charts = result.posterior, result.charts()
    intervals = [(symbols(link)[prior.name], _interval(posterior, prior.name)) for prior in result.hypothesis.free]
    frame.figures(
        [*intervals, ("ln Bayes factor against binaries alone", _signed(posterior.log_bayes_factor))], "posterior"
    )
    left, right = st.columns(2)
    with left:
        about = "The posterior's 68% and 95% regions, with the marginals. The numbers above give its intervals."
        plot(link, charts["Posterior"], _PLOT, about, short=True, on_click=partial(_open_click, link))
    with right:
        plot(link, charts["Best fit"], "best fit plot", "The best-fitting spectrum over the data.", short=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        for axis, now in zip((ACROSS, UP), result.axes, strict=False) if len(result.names) > 2 else ():
            labels = {name: widget_labels(link)[name] for name in result.names}
            choose = partial(_choose_axis, link, axis.name)
            controls.choice(f"axis {axis.name}", axis.label, labels, now, choose, axis.help)
        st.caption("Click on the posterior to open that point in the Explorer. The ranges are 90% credible intervals.")
    _evidences(link)
    with st.container():
        frame.tell(in_symbols(link, text) for text in posterior.warnings)
    priors = "; ".join(f"{without_units(link)[name]} {words}" for name, words in posterior.priors.items())
    frame.note(" ".join([f"Data: {result.data.in_words()}. Priors: {priors}.", *posterior.notes]))


def in_symbols(link: Link[Any], text: str) -> str:
    """Return a message with the parameters' symbols in place of their names."""
    plain = without_units(link)
    pattern = rf"\b({'|'.join(USUAL_RANGES)})\b(\^?)"
    return re.sub(pattern, lambda match: f"({plain[match[1]]})^" if match[2] else plain[match[1]], text)


def _signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−").replace("inf", "∞")


def _interval(posterior: Posterior, name: str) -> str:
    low, median, high = (pretty(posterior.parameters[name][key], 2) for key in ("low", "median", "high"))
    return f"{median} ({low} to {high})"


def _evidences(link: Link[PosteriorResult]) -> None:
    result, rows = link.result, []
    free = [prior.name for prior in result.hypothesis.free]
    posteriors = result.in_each_theory()
    for name, each in posteriors.items():
        cells = ["…"] * (len(free) + 2)
        if isinstance(each, Posterior):
            evidence = f"{each.log_evidence:.2f} ± {max(each.log_evidence_error, 0.01):.2f}".replace("-", "−")
            cells = [_signed(each.log_bayes_factor), evidence, *(_interval(each, key) for key in free)]
        rows.append([THEORIES[name].label, *cells])
    frame.table(["Theory", "ln Bayes factor", "ln evidence", *map(symbols(link).__getitem__, free)], rows)
    with st.container():
        waiting = [each for each in posteriors.values() if isinstance(each, Pending)]
        wait_for([each.job for each in waiting], waiting[0].what if waiting else "")


def _choose_axis(link: Link[PosteriorResult], axis: str, name: str) -> None:
    axes = dict(zip((ACROSS.name, UP.name), link.result.axes, strict=True))
    link.change(**{key: name if key == axis else axes[axis] if now == name else now for key, now in axes.items()})


def _open_click(link: Link[PosteriorResult]) -> None:
    if click := st.session_state[_PLOT].click:
        result = link.result
        transition = result.transition_at(dict(zip(result.axes, (click["x"], click["y"]), strict=False)))
        data = result.given.only(OF_DATA)
        go_to(frame.EXPLORER, transition.text() | data.text(), data.files())
