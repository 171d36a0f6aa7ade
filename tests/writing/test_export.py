import codecs
import csv
import sys

import pytest
from fixtures.fronts import made_front


@pytest.fixture
def csv_rows(tmp_path):
    def rows(front):
        front.to_csv(tmp_path / "front.csv")
        with open(tmp_path / "front.csv", newline="", encoding="utf-8-sig") as file:
            return list(csv.reader(file))

    return rows


def test_a_row_per_tour(csv_rows):
    assert csv_rows(made_front([(2**62 + 1, -1), (6, 6)], n=3)) == [
        ["a", "b", "stop_0", "stop_1", "stop_2"],
        [str(2**62 + 1), "-1", "0", "1", "2"],
        ["6", "6", "1", "2", "0"],
    ]


def test_floats_and_long_fronts_are_written_exactly(csv_rows):
    front = made_front([(1 / row, row * 1e-300) for row in range(1, 200)], n=1000)
    rows = csv_rows(front)[1:]
    assert [list(map(float, row[:2])) for row in rows] == front.values.tolist()
    assert [list(map(int, row[2:])) for row in rows] == front.tours.tolist()


def test_formulas_stay_text(csv_rows):
    risky = ["=SUM(A1)", "+1", "-x", "@a", " =1", "\tx"]
    harmless = ["$x_1$", 'a,"b"\nc', -5, (1, 2)]
    front = made_front(n=10, labels=(*risky, *harmless), names=("=1+1", "stop_0"))
    header, first, *_ = csv_rows(front)
    assert header[:3] == ["'=1+1", "stop_0", "stop_0_"]
    assert first[2:] == [f"'{text}" for text in risky] + list(map(str, harmless))


@pytest.mark.parametrize("label", ["Zurich", "Z\xfcrich"])
def test_only_text_beyond_ascii_gets_a_byte_order_mark(label, csv_rows, tmp_path):
    assert csv_rows(made_front(n=1, labels=(label,)))[1][2] == label
    assert (tmp_path / "front.csv").read_bytes().startswith(codecs.BOM_UTF8) != label.isascii()


def test_to_pandas():
    pytest.importorskip("pandas")
    front = made_front(n=2, labels=(("x", 1), ("y", 2)))
    frame = front.to_pandas()
    assert list(frame.columns) == ["a", "b", "tour"]
    assert frame["a"].dtype == "int64"
    assert frame[["a", "b"]].to_numpy().tolist() == front.values.tolist()
    assert frame["tour"].tolist() == [front.labels_of(item) for item in front]
    frame.loc[0, "a"] = -1
    assert front.values[0, 0] == 9


def test_an_objective_named_tour_keeps_its_column():
    pytest.importorskip("pandas")
    frame = made_front([(5,)], names=("tour",)).to_pandas()
    assert frame.to_dict("records") == [{"tour": 5, "tour_": [0, 1, 2, 3]}]


def test_missing_pandas_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        made_front().to_pandas()


@pytest.mark.parametrize("separator", ",;\t|")
def test_no_separator_uncovers_a_formula(separator, tmp_path):
    labels = ("a;=1+1;", "b\t@x", 'c;"=2', "d\n+3", "e|-4", "\uff1d5", "f, =6")
    made_front(n=len(labels), labels=labels).to_csv(tmp_path / "front.csv")
    with open(tmp_path / "front.csv", newline="", encoding="utf-8-sig") as file:
        cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip(' "').startswith((*"=+-@", "\uff1d"))]
