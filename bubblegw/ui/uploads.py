"""The controls for a user's table, which is uploaded or pasted.

A table that is in use is stored in the page's `Link` and nowhere else. A table that was refused, or that awaits an
answer from the user, is a draft. The uploader and the box for pasting keep their content only while it is the latest
table.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from bubblegw import tables
from bubblegw.base.checks import quoted
from bubblegw.base.options import Given, Option, Options
from bubblegw.errors import InputError, JobError, on_page
from bubblegw.tables.files import File, FileOption, table_of, upload
from bubblegw.ui import binding, columns
from bubblegw.ui.frame import literal
from bubblegw.ui.link import Link, left_out

MAX_PASTED = 1_000_000  # characters


@dataclass(frozen=True)
class Draft:
    """A file and the user's names for its columns. `refused_beside` holds the page's options when it was refused."""

    file: File
    columns: str | None = None
    refusal: str = ""
    refused_beside: Given | None = None
    is_table: bool = True


@dataclass(frozen=True)
class Slot:
    """The place of one table on a page.

    `option` and `columns` are its options in the link, and `use` puts a draft into the link.

    The options in `belong` leave the link together with the table. They also leave when a new table is refused, so that
    the earlier table's results are not mistaken for the new one's. With `keeps_earlier` they stay, and the page shows
    no results in the meantime.
    """

    link: Link[Any]
    option: FileOption
    kind: tables.Kind
    columns: Option[Any]
    use: Callable[[Draft], object]
    max_rows: int
    belong: Options
    keeps_earlier: bool = False

    @property
    def name(self) -> str:
        return self.option.name

    @property
    def in_use(self) -> Draft | None:
        given = self.link.given
        return Draft(given[self.option], given.get(self.columns)) if self.name in given.files() else None

    @property
    def latest(self) -> Draft | None:
        """The user's latest table, whether or not it is in use."""
        return self.link.drafts.get(self.name) or self.in_use

    @property
    def refusal(self) -> str:
        """The reason why the latest table is not in use, or ""."""
        return latest.refusal if (latest := self.latest) else ""

    def receive(self, content: bytes, source: str) -> None:
        """Take a new table. `source` is what the page calls it."""
        self.link.remembered.setdefault(f"sources of {self.name}", {})[hash(content)] = source
        draft = Draft(upload(content))
        try:
            table_of(draft.file, self.max_rows)
        except InputError as error:
            self._refuse(replace(draft, is_table=False), error)
        else:
            self.offer(draft)

    def offer(self, draft: Draft) -> None:
        """Put a table to use, or keep it as a draft."""
        draft = Draft(draft.file, draft.columns)
        self.link.forget_messages()
        self.link.drafts[self.name] = draft
        try:
            self.use(draft)
        except (InputError, JobError) as error:
            self._refuse(draft, error)
        else:
            if self.in_use == draft:
                self.forget()

    def _refuse(self, draft: Draft, error: Exception) -> None:
        self.link.forget_messages()
        if not self.keeps_earlier:
            self.link.change(**left_out(*self.belong))
        self.link.drafts[self.name] = replace(draft, refusal=on_page(error), refused_beside=self.link.given)

    def try_again(self) -> None:
        """Offer a refused table again if the other options have changed, since it may suit them now."""
        draft = self.link.drafts.get(self.name)
        if draft and draft.refusal and draft.is_table and draft.refused_beside != self.link.given:
            self.offer(draft)
            self.link.follow_address()

    def forget(self) -> None:
        """Drop the draft, which leaves the table that is in use."""
        self.link.drafts.pop(self.name, None)

    def remove(self) -> None:
        """Drop the latest table. Where the page needs one, the example takes its place."""
        if self.name in self.link.drafts:
            self.forget()
        else:
            self.link.change(**left_out(*self.belong) | ({self.name: "example"} if self.keeps_earlier else {}))

    def inputs(self) -> None:
        """Draw the uploader, a line that says which table is in use, and the box for pasting."""
        latest = self.latest.file.content if self.latest else None
        uploader, box = f"upload {self.name}", f"paste {self.name}"
        file, text = binding.content_of(uploader), binding.content_of(box) or ""
        file, text = file if file and file.getvalue() == latest else None, text if _pasted(text) == latest else ""

        def uploaded(new: Any) -> None:
            # The browser removes one file before it adds the next, which must not lose the options set for the first.
            before, after = self.link.remembered.pop(uploader, (None, None))
            if new is None:
                before = self.link.given
                self.remove()
                self.link.remembered[uploader] = before, self.link.given
                return
            if after == self.link.given:
                self.link.open(before.text(), before.files())
            self.receive(new.getvalue(), f"your file {quoted(new.name)}")

        def pasted(new: str) -> None:
            if new.strip():
                self.receive(_pasted(new), "the table that you pasted")
            elif text:
                self.remove()

        help = f"{literal(self.option.help)} The file may be CSV, plain text or xlsx."
        st.file_uploader(self.option.label, help=help, **binding.bound(uploader, file, uploaded))
        with st.container():
            self._status()
        help = "Paste the table as text, with its header."
        st.text_area("Or paste it", text, 68, MAX_PASTED, help=help, **binding.bound(box, text, pasted))

    def _status(self) -> None:
        if self.refusal:
            st.error(literal(self.refusal))
        elif (table := self.in_use) and table == self.latest:
            sources = self.link.remembered.get(f"sources of {self.name}", {})
            say_in_use(sources.get(hash(table.file.content), "the table that came with this view"))

    def readings(self) -> None:
        """Show how each column of the latest table is read, with the controls to correct that."""
        if (draft := self.latest) and draft.is_table:
            table = table_of(draft.file, self.max_rows)
            columns.draw(self.name, table, self.kind, draft.columns, lambda names: self.offer(Draft(draft.file, names)))


def say_in_use(source: str) -> None:
    """Show which of the user's files is in use, and how to keep it."""
    st.caption(literal(f"In use: {source}. It is not part of the link, but the JSON export includes it."))


def _pasted(text: str) -> bytes:
    return text.strip().encode(errors="replace")
