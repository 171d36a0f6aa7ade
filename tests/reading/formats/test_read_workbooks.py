import io
import sys
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from mctsp.reading import streams

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LABELS = ["007", "b", "c"]
KM = pd.DataFrame([[0, 1.25, 930], [4, 0, 5], [6, 7, 0]], LABELS, LABELS)


def workbook(engine="openpyxl", **sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine=engine) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, startrow=2, startcol=1)
    return content.getvalue()


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_each_sheet_is_an_objective(reading, engine):
    content = workbook(engine, km=KM, toll=(4 * KM).iloc[::-1], empty=pd.DataFrame())
    problem = reading(content)
    assert (problem.names, problem.labels) == (("km", "toll"), tuple(LABELS))
    assert np.array_equal(problem.weights, [KM, 4 * KM])
    toll = reading(content, sheet="toll")
    assert (toll.names, toll.weights.dtype) == (("toll",), np.int64)
    assert reading(content, sheet=[1, "km"]).names == ("toll", "km")
    with pytest.raises(ValueError, match="'time', but there are km, toll"):
        reading(content, sheet="time")


def test_points_and_durations(reading):
    places = pd.DataFrame({"lat": [0, 0], "lon": [0, 1]}, ["a", "b"])
    assert reading(workbook(stops=places)).weights[0, 0, 1] == pytest.approx(111.195, abs=1e-3)
    book = openpyxl.Workbook()
    for row in (["from", "to", "time"], [1, 2, timedelta(minutes=15)], [2, 1, timedelta(hours=26)]):
        book.active.append(row)
    assert reading(saved(book)).weights.tolist() == [[[0, 900], [93600, 0]]]


def test_sheets_that_are_left_out_are_named(reading):
    book = openpyxl.load_workbook(io.BytesIO(workbook(km=KM, old=KM)))
    book["old"].sheet_state = "hidden"
    book.create_sheet("notes").append(["Synthetic data"])
    with pytest.warns(UserWarning) as caught:
        assert reading(saved(book)).names == ("km",)
    assert ["old" in str(caught[0].message), "notes" in str(caught[1].message)] == [True, True]


def test_a_fault_names_its_sheet_and_row(reading):
    with pytest.raises(ValueError, match=r"case: sheet 'toll', row 5: .*blank.*missing"):
        reading(workbook(km=KM, toll=KM.replace(4, np.nan)))


def test_size_limits(reading, claiming_size):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    with zipfile.ZipFile(repeated := io.BytesIO(), "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="9999" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    for content in (saved(book), repeated.getvalue()):
        with pytest.raises(ValueError, match="size limit"):
            reading(content)
    with pytest.raises(ValueError, match="unpacks past the size limit"):
        reading(claiming_size(workbook(km=KM), streams.FREE_BYTES + 1))


def test_damage_and_a_lacking_library_are_named(reading, monkeypatch):
    with pytest.raises(ValueError, match="workbook is damaged"):
        reading(b"\xd0\xcf\x11\xe0" + bytes(600))
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match="pip install python-calamine"):
        reading(workbook(km=KM))


@pytest.mark.parametrize("results", [False, True])
def test_formulas_count_only_with_their_results(reading, results):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.add_worksheet("notes")
        sheet = book.add_worksheet("legs")
        for row, cells in enumerate([["from", "to", "km"], ["a", "b"], ["b", "a"]]):
            sheet.write_row(row + 2, 1, cells)
        sheet.write_formula("D4", "=1-1", value=0)
        sheet.write_formula("D5", "=1+1", value=2 if results else 0)
    if results:
        assert reading(content.getvalue()).weights.tolist() == [[[0, 0], [2, 0]]]
    else:
        with pytest.raises(ValueError, match=r"'legs', row 4: cell D4 .*never calculated"):
            reading(content.getvalue())


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
def test_merged_cells_hold_their_value_in_every_row(reading, engine):
    legs = pd.DataFrame({"from": [*"aab"], "to": [*"bcc"], "km": [5, 6, 7]})
    problem = reading(workbook(engine, km=legs.set_index(["from", "to"])))
    assert problem.weights[0, 0].tolist() == [0, 5, 6]
