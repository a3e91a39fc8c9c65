"""A user's table, uploaded or pasted: how it was read, and how to correct that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from bubblegw import budget, tables
from bubblegw.errors import InputError, JobError
from bubblegw.options import File, FileOption, Option, Options, table_of, upload
from bubblegw.ui import controls
from bubblegw.ui.frame import literal
from bubblegw.ui.link import Link, left_out

MAX_PASTED = 1_000_000  # characters
MAX_COLUMNS = 40  # that get a control
WIDE = 12  # columns, past which those that are not used get one only on request


@dataclass(frozen=True)
class Draft:
    """A table and the user's names for its columns, whether or not they make sense yet."""

    file: File
    table: tables.Table
    columns: str | None = None

    @property
    def content(self) -> bytes:
        return self.file.content


@dataclass(frozen=True)
class Slot:
    """Where a table goes: `option` and `columns` are the link's options, and `use` puts a draft into the view.

    When a table is refused, the options that `give_way` leave the link, so that no earlier table passes for this one.
    """

    link: Link[Any]
    option: FileOption
    kind: tables.Kind
    columns: Option[Any]
    use: Callable[[Draft], object]
    max_rows: int
    give_way: Options = ()

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def draft(self) -> Draft | None:
        drafts, content = self.link.drafts, self.link.given.files().get(self.name)
        if self.name not in drafts and content and not self.refusal:  # it came with a saved view
            drafts[self.name] = Draft(
                upload(content), table_of(upload(content), self.max_rows), self.link.given.get(self.columns)
            )
        return drafts.get(self.name)

    @property
    def refusal(self) -> str:
        """Why the user's latest table is not in the view."""
        return self.link.refused.get(self.name, ("", None))[0]

    def receive(self, content: bytes) -> None:
        self.forget()
        with self._refusing(), budget.limited():
            self.keep(Draft(file := upload(content), table_of(file, self.max_rows)))

    def keep(self, draft: Draft) -> None:
        self.forget()
        self.link.drafts[self.name] = draft
        with self._refusing():
            self.use(draft)

    def try_again(self) -> None:
        """A table that was refused may suit the other options as they are now."""
        if self.refusal and self.link.refused[self.name][1] != self.link.given and (draft := self.draft):
            self.keep(draft)
            self.link.follow_address()

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (InputError, JobError) as error:
            if self.give_way:
                self.link.change(**left_out(*self.give_way))
            self.link.refused[self.name] = str(error), self.link.given

    def forget(self) -> None:
        self.link.drafts.pop(self.name, None)
        self.link.refused.pop(self.name, None)

    def inputs(self) -> None:
        upload, paste = f"upload {self.name}", f"paste {self.name}"

        def uploaded() -> None:
            if file := st.session_state[upload]:
                self.receive(file.getvalue())
            elif self.refusal:
                self.forget()

        def pasted() -> None:
            if text := st.session_state[paste].strip():
                self.receive(text.encode(errors="replace"))

        st.file_uploader(
            self.option.label, help=f"{literal(self.option.help)} CSV, text or xlsx.", key=upload, on_change=uploaded
        )
        with st.container():
            if self.refusal:
                st.error(literal(self.refusal))
            elif self.name in self.link.given.files():
                st.caption("Your uploaded table is not part of the link. The JSON export holds it.")
        st.text_area(
            "Or paste it",
            help="With its header, as text.",
            height=68,
            max_chars=MAX_PASTED,
            key=paste,
            on_change=pasted,
        )

    def readings(self) -> None:
        """One control a column, set to how it was read."""
        if (draft := self.draft) is None:
            return
        readings = tables.identify(draft.table, self.kind, draft.columns)
        roles = [reading.role or "-" for reading in readings]

        def correct(column: int, role: str) -> None:
            # Giving a role to one column takes it from any other.
            named = [role if i == column else "-" if old == role else old for i, old in enumerate(roles)]
            self.keep(Draft(draft.file, draft.table, ",".join(named)))

        rows, shown = f"{len(draft.table):,} row{'s' * (len(draft.table) != 1)}.", list(range(len(readings)))
        if len(readings) > WIDE and draft.table.has_header:
            shown = [i for i in shown if readings[i].role or readings[i].candidates]
        st.caption(literal(" ".join([rows, *draft.table.notes, "The columns are read as:"])))
        options = {"-": "not used"} | dict(self.kind.roles)
        controlled, shown = st.container(horizontal=True), shown[:MAX_COLUMNS]
        if others := sorted({*range(len(readings))} - {*shown}):
            another = st.selectbox(
                f"{len(others):,} more columns",
                others,
                None,
                lambda i: f"{i + 1}: {readings[i].header[:40]}",
                f"another column {self.name}",
                placeholder="Choose one, to use it",
                width=240,
            )
            shown += [] if another is None else [another]
        with controlled:
            for i in shown:
                reading = readings[i]
                unsure = bool(reading.candidates) or (not draft.table.has_header and draft.columns is None)
                st.selectbox(
                    literal(f"{reading.header[:40]}: {reading.description}"),
                    options,
                    format_func=options.__getitem__,
                    placeholder="Choose what it is",
                    help="What this column holds. Change it if it was misread.",
                    width=240,
                    **controls.bound(f"column {self.name} {i}", None if unsure else roles[i], partial(correct, i)),
                )
