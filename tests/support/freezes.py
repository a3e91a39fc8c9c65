"""Input that is made to cost as much as it can, for the tests and the benchmarks."""

import io
import zipfile

import openpyxl

HEADER = "Tn,alpha,beta/H\n"
LINK = "model=gaussian&width=20&w=0&vacuum_decay=4&beta_over_h=6.871&h_nuc=1e-5&t_reheat=1e-3"


def workbook(rows):
    """A short table, with these rows of XML after it."""
    more = "".join(rows).encode()
    book, plain, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (HEADER.strip().split(","), [100, 0.05, 80], [90, 0.07, 60]):
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", more + b"</sheetData>"))
    return changed.getvalue()


# Each with the number of rows that it has, or words of its refusal.
FILES = {
    "comments": (lambda: ("1 #a " * 24000 + ",").encode(), "more than 1,000 columns"),
    "column XFD": (lambda: workbook(f'<row r="{n}"><c r="XFD{n}" s="0"/></row>' for n in range(4, 50_000)), 2),
    "the last row": (lambda: workbook(['<row r="1048576"><c r="A1048576" s="0"/></row>']), 2),
    "one line": (lambda: b"1," * 50_000_000, "characters in a line"),
    "one braced row": (lambda: b"{{" + b"1," * 10_000_000 + b"1}}", "characters in a row"),
    "open brackets": (lambda: ("# " + "( " * 9000 + "\n").encode() * 500 + b"1 2\n3 4\n", 2),
    "spaces": (lambda: ("# a" + " " * 19000 + "b\n").encode() * 500 + b"1 2\n3 4\n", 2),
    "words": (lambda: (",".join(["ab"] * 999) + "\n").encode() * 3000, "no rows of numbers"),
    "one name": (lambda: (",".join(["Tn"] * 1000) + "\n" + ",".join(["1"] * 1000)).encode(), 1),
    "digits": (lambda: ("1;" + "1" * 49_000 + "x y\n").encode() * 200, 200),
}
