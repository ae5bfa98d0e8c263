import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heurena import InputError
from heurena.sheets import csv_text, read_sheet


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "table.csv"

    def read(text, **options):
        path.write_bytes(text.encode())
        return read_sheet(path, **options)

    return read


def numbers(sheet):
    return sheet.numbers(range(1, sheet.height), [1])[:, 0].tolist()


def column(cells, separator):
    return "\n".join(f'x{separator}"{cell}"' for cell in ["value", *cells])


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\nx,1.5,2\n",
        "a;b;c\r\nx;1,5;2\r\n",
        "a\tb\tc\rx\t1,5\t2",
        "sep=:\na:b:c\nx:1.5:2\n",
        '\ufeff"sep=;"\na;b;c\nx;1.5;2\n',
        ' a , "b" , c\xa0\n="x" , 1.5 , \u200b2\n',
        "a   b  c\n x 1.5  2 \n",
        "a|b|c\n-|-|-\nx|1.5|2\n",
        "a,b,c\n\n# a remark, with; signs\n,,\na,b,c\nx,1.5,2\n\nSigned\n",
    ],
)
def test_separators_and_padding_make_no_difference(read, text):
    sheet = read(text)
    [row] = sheet.rows_below(0)
    assert (sheet.row(0), sheet.row(row)[0]) == (["a", "b", "c"], "x")
    assert sheet.numbers([row], [1, 2]).tolist() == [[1.5, 2]]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1.234", "5"], ",", [1.234, 5]),
        (["1.234", "5.678"], "\t", [1.234, 5.678]),
        (["1.234", "0.5"], ";", [1.234, 0.5]),
        (["1.234", "0,5"], ";", [1234, 0.5]),
        (["1,234", "0.5"], ",", [1234, 0.5]),
        (["1,234", "0,500"], ",", [1.234, 0.5]),
        (["1.234.567", "1.234"], ";", [1234567, 1234]),
        (["1 234,5", "1\u202f234", "1'234"], ";", [1234.5, 1234, 1234]),
        (["12,34,567.5"], ",", [1234567.5]),
        (["4.5", "4,5"], ";", [4.5, 4.5]),
        (["−2", "+.5", "1,5E-3", "１２", "'7", "12.5%", "3 s"], ";", [-2, 0.5, 0.0015, 12, 7, 0.125, 3]),
        (["1:30", "00:04.5", "1:02:03", "90:00"], ",", [90, 4.5, 3723, 5400]),
    ],
)
def test_numbers_are_read_as_their_neighbours_show(read, cells, separator, expected):
    assert numbers(read(column(cells, separator))) == expected


@pytest.mark.parametrize(
    ("cell", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";"), ("1.234", "\t")]
)
def test_a_number_with_two_readings_needs_the_option(read, cell, separator):
    text = column(["5", cell], separator)
    with pytest.raises(InputError, match=r"cell B3.*two ways.*decimal"):
        numbers(read(text))
    assert {numbers(read(text, decimal=mark))[1] for mark in ".,"} == {1.234, 1234}


def test_a_number_against_the_stated_mark_is_refused(read):
    with pytest.raises(InputError, match=r"B2.*decimal mark"):
        numbers(read(column(["1,5"], ";"), decimal="."))


@pytest.mark.parametrize(
    "cell", ["1_000", "1 2", "1,2,3", "1:75", "4²", "0x10", "1-2", "e", "4 min", "#REF!"]
)
def test_near_numbers_are_refused(read, cell):
    with pytest.raises(InputError, match=r"cell B2: .* is not a number"):
        numbers(read(column([cell], ",")))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_floats_survive_a_decimal_comma(read, values):
    cells = [repr(value).replace(".", ",") for value in values]
    assert numbers(read(column(["0,5", *cells], ";"))) == [0.5, *values]


def test_cells_are_addressed_as_in_a_spreadsheet(read):
    sheet = read("a,b")
    assert [sheet.address(3, at) for at in (1, 25, 26, 701, 702)] == ["B4", "Z4", "AA4", "ZZ4", "AAA4"]


def test_rows_of_any_length_stay_aligned(read):
    sheet = read("a,b\n" * 700 + "a,b,c\n" + "a\n" * 700)
    assert {len(cells) for cells in sheet.columns} == {1401}
    assert sheet.columns[2].index("c") == 700


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        (",,\n\n", {}, "is empty"),
        ('a,b\n1,"2\n3,4\n', {}, "row 2: a quotation mark is never closed"),
        ("a,b\n" * 6, {"max_cells": 10}, "limit of 10 cells"),
        ("a," * 20_000, {}, "limit of 16,384 columns"),
        ("a,b", {"sheet": "Times"}, "not a workbook"),
        ("a,b", {"decimal": ";"}, "option decimal"),
    ],
    ids=range(7),
)
def test_bad_tables_are_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@given(
    st.lists(
        st.text("=+-@'\",;|\t\r\n a1é", min_size=1).filter(lambda text: text == text.rstrip()), min_size=1
    )
)
def test_written_text_cannot_run_and_reads_back(read, labels):
    text = csv_text(pd.DataFrame({"=label": labels, "value": -0.1 * np.arange(len(labels))}))
    for cell, _ in csv.reader(io.StringIO(text, newline="")):
        assert cell[0] not in "=+-@\t\r\n " or set(cell[1:]) == {"1"}
    sheet = read(text)
    assert sheet.columns[0] == ["=label", *labels]
    assert numbers(sheet) == list(-0.1 * np.arange(len(labels)))


def test_missing_values_are_blank_and_large_integers_exact():
    frame = pd.DataFrame(
        {"n": pd.array([2**62 + 1, None], dtype="Int64"), "x": [np.nan, -1.5], "s": [None, "NA"]}
    )
    assert csv_text(frame) == f"n,x,s\n{2**62 + 1},,\n,-1.5,NA\n"
