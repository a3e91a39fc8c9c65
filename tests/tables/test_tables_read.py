"""Files as people and programs save them."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from bubblegw.errors import InputError
from bubblegw.survey.points import points_kind
from bubblegw.tables import MAX_BYTES, extract, identify, read_table, write_csv

NAN = np.nan
DATA = {"alpha": [0.001, 0.25], "beta_over_h": [1200.5, 30], "t_nuc": [100, 62.5]}
ROWS = "0.001,1200.5,100\n0.25,30,62.5\n"
CSV = "alpha,beta/H,Tn\n" + ROWS
SPACED = ROWS.replace(",", " ")
FRAME = pd.DataFrame(DATA)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def archive(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as zipped:
        zipped.writestr(name, content)
    return file.getvalue()


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, **options)


SAME_DATA = {
    "commas": CSV,
    "padded": CSV.replace(",", " , "),
    "tabs": CSV.replace(",", "\t"),
    "aligning tabs": "alpha\t\tbeta/H\tTn\n0.001\t1200.5\t100\n0.25\t\t30\t\t62.5\n",
    "spaces": CSV.replace(",", "   "),
    "markdown": "|alpha|beta/H|Tn|\n|---|---|---|\n|0.001|1200.5|100|\n|0.25|30|62.5|\n",
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "decimal commas, spaces": CSV.replace(",", " ").replace(".", ","),
    "decimal commas, quoted": 'alpha,beta/H,Tn\n"0,001","1200,5",100\n"0,25",30,"62,5"\n',
    "thousands": CSV.replace("1200.5", '"1,200.5"'),
    "thousands, German": "alpha;beta/H;Tn\n0,001;1.200,5;100\n0,25;30;62,5\n",
    "sep line": "sep=;\r\n" + CSV.replace(",", ";").replace("\n", "\r\n"),
    "fenced": f"```csv\n{CSV}```\n",
    "comment in quotes": CSV + '"# one, two",,\n',
    "stray byte": "α,β/H,Tₙ\n".encode() + b"# \xff\n" + ROWS.encode(),
    "old Mac": CSV.replace("\n", "\r"),
    "mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16, no mark": CSV.encode("utf-16-be"),
    "UTF-32": CSV.encode("utf-32"),
    "Windows-1252": ("Modèle\n" + CSV).encode("cp1252"),
    "title": "Scan 3 of 2024\n\n" + CSV,
    "title as wide as the table": "My fine scan\n# alpha beta/H Tn\n# made by me\n" + SPACED,
    "spreadsheet margins": ",Scan,,,\n,,,,\n" + "".join(f",{line},\n" for line in CSV.split()) + ",,,,\n",
    "settings above": "g_star,106.75\n" + CSV,
    "comments": "% scan\nalpha beta/H Tn\n0.001 1200.5 100 # good\n# 1 2 3\n0.25 30 62.5\n",
    "units between spaces": "# $\\alpha$ $\\beta / H_*$ $T_{\\rm n}$ [GeV]\n" + SPACED,
    "line of units": "alpha,beta/H,Tn\n-,-,MeV\n0.001,1200.5,1e5\n0.25,30,62500\n",
    "Fortran": "alpha beta/H Tn\n1.0D-3 1.2005d+03 100.\n.25 3E1 62.5\n",
    "Mathematica": '(* Created by the Wolfram Language *)\n{{"\\[Alpha]", "\\[Beta]/H", Subscript[T, n]},\n'
    " {1.`*^-3, 1200.5`15.95, 1\\\n00}, {1/4, 3*^1, 62.5`}}\n",
    "Mathematica, a list a line": '{"alpha", "beta/H", "Tn"}\n{0.001, 1200.5, 100}\n{0.25, 30, 125/2}\n',
    "Mathematica table": '"alpha"\t"beta/H"\t"Tn"\n1.*^-3\t1200.5\t100\n1/4\t30\t62.5',
    "savetxt": saved(lambda file: np.savetxt(file, FRAME.to_numpy(), header="alpha beta/H Tn")),
    "savetxt, commas": saved(lambda file: np.savetxt(file, FRAME.to_numpy(), delimiter=",", header="alpha beta/H Tn")),
    "savetxt, comma header": saved(lambda file: np.savetxt(file, FRAME.to_numpy(), header="alpha, beta/H, Tn")),
    "pandas": FRAME.to_csv(),
    "pandas, spaces": FRAME.to_csv(sep=" "),
    "pandas, printed": FRAME.to_string(),
    "pandas, xlsx": saved(FRAME.to_excel),
}


@pytest.mark.parametrize("form", SAME_DATA)
def test_every_form_gives_the_same_numbers(form):
    table = read(SAME_DATA[form])
    assert {
        role: list(values) for role, values in extract(table, identify(table, points_kind()), points_kind()).items()
    } == DATA


@pytest.mark.parametrize(
    ("form", "words"),
    [("title", "Scan 3"), ("decimal commas", "decimal comma"), ("Windows-1252", "1252"), ("comments", "line 4")],
)
def test_notes_say_what_was_skipped_or_assumed(form, words):
    assert words in " ".join(read(SAME_DATA[form]).notes)


def test_spellings_of_numbers():
    numbers = {"−2.5": -2.5, "1.5×10⁻³": 1.5e-3, "2*10^3": 2e3, "10^-2": 0.01, "1.50000-100": 1.5e-100, "5%": 0.05}
    numbers |= {"-Infinity": -np.inf, "1/3": 1 / 3, "1/0": NAN, "200_1400": NAN, "1+1": NAN, "2024-01-02": NAN}
    table = read("i,x\n" + "".join(f"1,{cell}\n" for cell in numbers))
    assert_array_equal(table.numbers(1), list(numbers.values()))
    assert list(table.text(1)) == list(numbers)


def test_failed_rows_keep_their_place():
    table = read("alpha,beta/H,Tn\nfailed,failed,failed\n0.1,10\n,,\n#N/A,nan,-1\n0,1,20,5\n0.2,30,6\n0.3,40,7\n")
    assert table.headers == ("alpha", "beta/H", "Tn")
    assert_array_equal(table.numbers(0), [NAN, 0.1, NAN, NAN, NAN, 0.2, 0.3])
    assert_array_equal(table.numbers(2), [NAN, NAN, NAN, -1, NAN, 6, 7])
    assert "too many cells" in " ".join(table.notes)


def test_a_gap_between_single_spaces_shifts_nothing():
    table = read(
        pd.DataFrame({"a": [1, NAN, 3, 4], "b": [NAN, 5, 6, 7], "c": [1, 2, 3, 4]}).to_csv(sep=" ", index=False)
    )
    assert_array_equal([table.numbers(0), table.numbers(1)], [[1, NAN, 3, 4], [NAN, 5, 6, 7]])


@pytest.mark.parametrize("separator", ["\t", ",", " | ", ";"])
def test_labels_with_spaces_and_digits(separator):
    table = read("alpha,Tn,label\n0.1,5,mass 200\n0.2,6,mass 300\n".replace(",", separator))
    assert list(table.text(2)) == ["mass 200", "mass 300"]
    assert [table.is_numeric(i) for i in range(3)] == [True, True, False]


@pytest.mark.parametrize("above", ["", "0,1,2\n", "A title\n"])
def test_no_header(above):
    table = read(above + ROWS)
    assert (table.has_header, table.headers) == (False, ("column 1", "column 2", "column 3"))
    assert list(table.numbers(2)) == [100, 62.5]


def test_workbook_takes_the_sheet_with_numbers_and_evaluates_nothing():
    table = read(workbook(About=[["My scan"]], Scan=[["alpha", "Tn", "label"], [0.1, 5, "=1+1"], [0.2, "6", "<b>"]]))
    assert (list(table.numbers(1)), list(table.text(2))) == ([5, 6], ["=1+1", "<b>"])
    assert "'About'" in table.notes[0]


def test_workbook_gives_the_saved_results_of_formulas():
    file = io.BytesIO()
    content = workbook(Scan=[["a", "b"], [1, 2], [3, "=A3*2"]])
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<v />", b"<v>6</v>").replace(b"<v></v>", b"<v>6</v>"))
    assert list(read(file.getvalue()).numbers(1)) == [2, 6]


REFUSED = {
    "is empty": b" \n",
    "no rows of numbers": b"alpha,Tn\n",
    "binary": bytes(range(256)),
    "old Excel": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "damaged workbook": SAME_DATA["pandas, xlsx"][:900],
    "but no workbook": archive("table.csv", CSV),
    "JSON": FRAME.to_json(),
    "Line 3 opens a quote": 'a,b\n1,2\n3,"x\n4,5\n',
    "cut off": "{{1, 2}, {3, 4}, {5",
    "1,200 may mean": "a\tb\n1,200\t5\n",
    "1,000 columns": "1," * 1001,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


def test_paths(tmp_path):
    path = tmp_path / "points.xlsx"  # the name does not decide the format
    with pytest.raises(InputError, match="does not exist"):
        read_table(path)
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)
    with pytest.raises(InputError, match="give a file's path"):
        read_table("")
    path.write_text(CSV)
    assert len(read_table(str(path))) == 2
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="bytes"):
        read_table(path)


@pytest.mark.parametrize("form", ["commas", "Mathematica", "pandas, xlsx"])
def test_row_limit_is_exact(form):
    assert len(read(SAME_DATA[form], max_rows=2)) == 2
    with pytest.raises(InputError, match="more than 1 rows"):
        read(SAME_DATA[form], max_rows=1)


def test_limit_on_what_a_workbook_unpacks_to(monkeypatch):
    monkeypatch.setattr("bubblegw.tables.workbook.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read(SAME_DATA["pandas, xlsx"])


def test_written_text_is_no_formula():
    columns = {"=x": [-1.5, NAN, 0.1], "label": ["=1+1", "-2e3", "@a"], "n": [None, -3, "-a"]}
    assert write_csv(columns) == "'=x,label,n\n-1.5,'=1+1,\n,-2e3,-3\n0.1,'@a,'-a\n"


SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=120)
LABELS = st.text("ab1α =+-@'\",;|#%{}\t\n", max_size=8).map(lambda text: text.strip())


@SEEDED
@given(st.lists(st.tuples(LABELS, st.floats(allow_nan=False, allow_infinity=False), st.floats()), min_size=1))
def test_round_trip(rows):
    labels, alphas, temperatures = zip(*rows, strict=True)
    table = read(write_csv({"label": labels, "alpha": np.array(alphas), "Tn": temperatures}))
    assert table.headers == ("label", "alpha", "Tn")
    assert tuple(table.text(0)) == labels
    assert_array_equal([table.numbers(1), table.numbers(2)], [alphas, temperatures])


@SEEDED
@given(st.lists(st.sampled_from([*'01.,;\t "#{}|\n\n', "Tn", "alpha", "nan", "sep=", "[GeV]"])).map("".join))
def test_any_text_gives_a_table_or_an_input_error(text):
    try:
        table = read(text)
        extract(table, identify(table, points_kind()), points_kind())
    except InputError:
        return
    assert {len(table.numbers(i)) for i in range(len(table.headers))} == {len(table)}


def test_import_loads_no_spreadsheet_library():
    code = "import sys, bubblegw.tables; sys.exit(bool({'pandas', 'openpyxl'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
