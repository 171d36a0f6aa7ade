"""Cells with a caption before their number, or with unusual white space."""

from pathlib import Path

import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"


def tracks(cells):
    return "Title,Energy\n" + "".join(
        f"Song {chr(65 + i % 26)}{i},{x}\n" for i, x in enumerate(cells)
    )


def test_a_caption_that_all_cells_share_is_dropped():
    problem = mctsp.read(CASES / "tracks.csv", columns=["Energy"])
    assert problem.weights[0, 0].tolist() == [0, 3, 1, 2, 5, 1]
    assert mctsp.solve(problem, sense="min", path=True).values.tolist() == [[8]]


@pytest.mark.parametrize("form", ["Energy {}", "Energy level: {}", "No. {}", "about {} kg", "E={}"])
def test_captions(reading, form):
    problem = reading(tracks(map(form.format, [4, -1, 6.5])), columns=["Energy"])
    assert problem.weights[0, 0].tolist() == [0, 5, 2.5]


def test_captions_that_differ_are_text(reading):
    with pytest.raises(ValueError, match="'Energy' holds text"):
        reading("BPM,Energy\n120,Energy 4\n124,Mood 1\n126,Energy 6\n", columns=["Energy"])
    with pytest.raises(ValueError, match="line 302: 'Mood 1' is not a finite number"):
        reading(tracks(["Energy 4"] * 300 + ["Mood 1"]), columns=["Energy"])


def test_an_edge_list_has_captions_only_in_chosen_columns(reading):
    rows = "a,b,Grade 3\na,c,Grade 1\nb,c,Grade 2\n"
    assert reading(f"from,to,climb\n{rows}", columns=["climb"]).weights[0, 0].tolist() == [0, 3, 1]
    with pytest.raises(ValueError, match="'Grade 3' is not a finite number"):
        reading(rows.replace("\n", ",5\n"), kind="edges")


def test_a_cell_of_one_no_break_space_is_blank():
    with pytest.raises(ValueError, match=r"nbsp_cell\.csv, line"):
        mctsp.read(CASES / "nbsp_cell.csv")


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u3000", "\t"])
def test_a_row_of_units_may_hold_any_space(reading, space):
    text = f"from,to,length\n{space},{space},[{space}km{space}]\na,b,1\na,c,2\nb,c,3\n"
    problem = reading(text)
    assert problem.weights[0, 0].tolist() == [0, 1, 2]
    assert problem._units == ("km",)


def test_a_column_of_zeros_is_no_evidence_of_totals(reading):
    with pytest.warns(UserWarning, match="may hold totals"):
        problem = reading("name,x,y\na,0,0\nb,3,0\nc,6,0\nd,9,0\n")
    assert problem.labels == tuple("abcd")
