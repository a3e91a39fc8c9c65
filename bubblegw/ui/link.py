"""A page's state, which is its link. Widgets only show the state and ask for changes to it."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import streamlit as st

from bubblegw.base import budget
from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Number, Option, Options, read_text
from bubblegw.collisions.options import BOUNCE, MODEL, STRENGTHS, example_parameters, theory_parameters
from bubblegw.errors import InputError, JobError, on_page
from bubblegw.results.result import Files, Params, State
from bubblegw.today.source_options import ALPHA_INF, KAPPA, V_WALL, has_all_sources, source_parameters
from bubblegw.ui import binding
from bubblegw.ui.frame import literal

FOR_SLOW_WALLS = 0.3  # up to this α, a wall of any speed has a steady flow
V = TypeVar("V", bound=State)
Complete = Callable[[dict[str, str], Files], list[str]]

# A browser may send back an address that the page has just replaced. After this long, it counts as the user's change.
ECHO_SECONDS = 5


@dataclass
class Link(Generic[V]):
    """The state of one page for one visitor: its options and their result.

    The function `complete` fills in, in place, the options that are missing, and returns notices for the user.
    """

    kind: type[V]
    complete: Complete
    result: V = field(init=False)
    drafts: dict[str, Any] = field(default_factory=dict)  # uploads that are not part of the view yet
    remembered: dict[str, Any] = field(default_factory=dict)  # what the controls recall, which changes no result
    _messages: list[tuple[Callable[[str], object], str]] = field(default_factory=list)
    _reported: bool = False
    _replaced: dict[str, float] = field(default_factory=dict)
    _written: str = ""
    _changed: bool = False
    # A run can be cut short, so these two are set on arrival from another page, and stay until they have been acted on.
    came_bare: bool = False  # the visitor came by the navigation, with no options
    kept: Sequence[Options] = ()  # the groups of options that the address leaves in place

    def __post_init__(self) -> None:
        example: dict[str, str] = {}
        self.complete(example, {})
        self.result = self.kind.from_text(example, {})

    @property
    def given(self) -> Given:
        return self.result.given

    @property
    def params(self) -> dict[str, str]:
        return self.given.text()

    def open(self, params: Params, files: Files, blame: str = "") -> bool:
        """Show these options, and return whether they were accepted.

        If they are refused, the page keeps its state and shows the reason, after the text in `blame`.
        """
        try:
            self._adopt(params, files)
        except (InputError, JobError) as error:
            self.refuse(blame + on_page(error))
            return False
        return True

    def _adopt(self, params: Params, files: Files) -> None:
        self._changed, completed = True, dict(params)
        self.forget_messages()
        with budget.limited():  # a callback runs before its page
            notices = self.complete(completed, files)
            self.result = self.kind.from_text(completed, files)
        self._say(st.info, *notices)

    def refresh(self) -> None:
        """Compute the result again, after a job has made progress."""
        with budget.limited():
            self.result = self.kind(self.given)

    def change(self, **changes: str | None) -> None:
        """Change these options, or show why that is refused. None removes an option."""
        self.accepts(**changes)

    def accepts(self, **changes: str | None) -> bool:
        """Make a `change`, and return whether it was accepted."""
        return self.open(self._with(changes), self.given.files())

    def attach(self, files: Files, /, **changes: str | None) -> None:
        """Make a `change` that brings the user's files with it. A refusal is raised, not shown."""
        self._adopt(self._with(changes), {**self.given.files(), **files})

    def _with(self, changes: Mapping[str, str | None]) -> Params:
        return {name: value for name, value in {**self.params, **changes}.items() if value is not None}

    def refuse(self, message: str) -> None:
        """Show why a change was refused, at the widget that made it or else at the top of the page."""
        self.forget_messages()
        if widget := binding.acting():
            binding.refusals()[widget] = message
        else:
            self._say(st.error, message)

    def forget_messages(self) -> None:
        """Remove the messages about an earlier action."""
        self._say(st.info)
        binding.refusals().clear()

    def notice(self, message: str) -> None:
        self._say(st.info, message)

    def _say(self, style: Callable[[str], object], *messages: str) -> None:
        """Add messages, which stay through every redraw until the user next changes something."""
        if self._reported:
            self._messages, self._reported = [], False
        self._messages += [(style, message) for message in messages]

    def open_beside(self, params: Params, files: Files, kept: Sequence[Options], blame: str = "") -> bool:
        """Call `open`, but keep each group of options in `kept` unless `params` names one of its options."""
        staying = self.given.only(o for group in kept if not any(o.name in params for o in group) for o in group)
        return self.open({**staying.text(), **params}, {**self.given.files(), **files}, blame)

    def follow_address(self) -> None:
        """Open the address bar's options if the user has changed them, and then write the state to the address bar."""
        asked = st.query_params.to_dict()
        echo = time.monotonic() < self._replaced.get(_key(asked), 0) + ECHO_SECONDS
        if asked and _key(asked) != self._written and not self._changed and not echo:
            self._open_address(asked)
        self._changed, self.kept = False, ()
        if asked != self.params:
            now = time.monotonic()
            self._replaced = {key: then for key, then in self._replaced.items() if now < then + ECHO_SECONDS}
            self._replaced |= {self._written: now, _key(asked): now}
            st.query_params.from_dict(self.params)
        self._written = _key(self.params)

    def _open_address(self, asked: dict[str, str]) -> None:
        blame = "This link is invalid, so the example is shown instead. "
        if repeated := [name for name in asked if len(st.query_params.get_all(name)) > 1]:
            self.refuse(f"{blame}It gives {repeated[0][:40]} more than once.")
        elif self.open_beside(asked, {}, self.kept, blame):
            return
        self.open({}, {})

    def report(self) -> None:
        """Show the messages."""
        self._reported = True
        with st.container():
            for style, message in self._messages:
                style(literal(message))


def _key(params: Mapping[str, str]) -> str:
    return str(sorted(params.items()))


def session_link(page: str, kind: type[V], complete: Complete, kept: Sequence[Options] = ()) -> Link[V]:
    """Return this visitor's state of a page, synchronised with the address bar.

    The groups of options in `kept` keep their values when a click on another page leads here.
    """
    if page not in st.session_state:
        st.session_state[page] = Link(kind, complete)
    link: Link[V] = st.session_state[page]
    if saved := st.session_state.pop(f"open {page}", None):
        params, files, view_name = saved
        link.drafts.clear()
        if link.open_beside(params, files, () if view_name else kept) and view_name:
            link.notice(f"This is the saved view {quoted(view_name)}.")
    # Streamlit may write the next page's options under the old path, and Back then brings them here.
    visited, asked = st.session_state.setdefault("visited", {}), set(st.query_params)
    visited[page] = {option.name for option in kind.options()}
    if not asked <= visited[page] and any(asked <= names for names in visited.values()):
        st.query_params.clear()
    if (last := st.session_state.get("last page")) != page:
        link.came_bare, link.kept = last is not None and not saved and not st.query_params, kept
        st.session_state["last page"] = page
    link.follow_address()
    return link


def go_to(page: str, params: Params, files: Files, saved_view: str = "") -> None:
    """Switch to a page from within a callback, and have it show these options.

    If `saved_view` gives the name of a saved view, the options replace the page's whole state.
    """
    st.session_state["next page"] = page
    st.session_state[f"open {page}"] = (params, files, saved_view)


def left_out(*options: Option[Any]) -> dict[str, str | None]:
    """Return the change that removes these options from a link."""
    return dict.fromkeys(option.name for option in options)


def without_missing_upload(
    params: dict[str, str], files: Files, table: Option[Any], *belonging: Option[Any]
) -> list[str]:
    """Remove from `params` an uploaded table whose file is missing, and return a notice if there was one.

    The options in `belonging` are removed with it.
    """
    if params.get(table.name) != "upload" or table.name in files:
        return []
    for option in (table, *belonging):
        params.pop(option.name, None)
    return [f"This link was made with an uploaded file ({table.name}), but a link cannot hold a file. Upload it again."]


def added_parameters(given: Given) -> list[Number]:
    """Return the parameters of the theory and of the included sources. A link lists them, so that they get sliders."""
    if not has_all_sources(given):
        return [*theory_parameters()]
    # Walls that are known to run away do so at the speed of light.
    speed = V_WALL.default if KAPPA in given or ALPHA_INF in given else example_speed(given)
    return [*theory_parameters(), replace(V_WALL, example=speed), *source_parameters()]


def example_speed(given: Given) -> float:
    """Return a wall speed to start from. A strong transition has no steady flow around a slow wall."""
    is_strong = any(option in given and given[option] > FOR_SLOW_WALLS for option in STRENGTHS)
    return V_WALL.default if is_strong else V_WALL.example  # type: ignore[return-value]


def fill_in(
    options: Options, params: dict[str, str], files: Files, needed: Callable[[Given], Iterable[Option[Any]]]
) -> None:
    """Add to `params` an example for each `needed` option that is missing, and every default.

    The defaults are written out so that the link keeps its meaning in later versions.
    """
    if MODEL in options and BOUNCE.name not in params:
        own = example_parameters(MODEL.read(params.get(MODEL.name, MODEL.default)))
        params.update(own.text() | params)
    given = read_text(options, params, files)
    wanted = (option for option in needed(given) if option not in given and not option.unless(given))
    given = given.plus({option: _example(option, given) for option in wanted})
    params.update(given.with_defaults(options).text())


def _example(option: Option[Any], given: Given) -> Any:
    """Return the option's example, or twice its lower bound if the other options put the example out of range."""
    if isinstance(option, Number) and not (allowed := option.range(given)).holds(option.example or 0):
        return float(f"{2 * allowed.low:.2g}")
    return option.example
