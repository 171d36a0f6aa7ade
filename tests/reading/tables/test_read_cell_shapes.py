"""Cells are read in bulk by their shape, and each must still get its own value or error."""

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")
SPELLINGS = {
    "clock": (lambda x: f"{x // 3600}:{x // 60 % 60:02}:{x % 60:02}", 1),
    "iso": (lambda x: f"PT{x // 3600}H{x // 60 % 60}M{x % 60}S", 1),
    "words": (lambda x: f"{x // 60} hours {x % 60} mins", 60),
    "hours and bare minutes": (lambda x: f"{x // 60}h{x % 60:02}", 60),
    "minutes": (lambda x: f" {x}\xa0min", 60),
    "grouped lengths": (lambda x: f'"{x:,} km"', 1),
    "grouped numbers": (lambda x: f"{x:,}".replace(",", "\u202f"), 1),
    "debts": (lambda x: f"-€{x}", -1),
}


def edges(cells):
    pairs = ["a,b", "a,c", "b,c"]
    return "from,to,w\n" + "".join(f"{x},{y}\n" for x, y in zip(pairs, cells, strict=True))


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_cells_of_many_shapes_keep_their_places(reading, spelling):
    spelled, factor = SPELLINGS[spelling]
    n = 80  # which makes more than one block of edges
    weights = (10 ** np.random.default_rng(0).uniform(0, 5, (n, n))).astype(int)
    np.fill_diagonal(weights, 0)
    rows = [list(map(spelled, row)) for row in weights.tolist()]
    matrix = "\n".join(map(",".join, rows))
    listed = "".join(f"{u},{v},{x}\n" for u, row in enumerate(rows) for v, x in enumerate(row))
    for text in (matrix, f"from,to,w\n{listed}"):
        found = reading(text).weights[0]
        assert found.dtype == np.int64
        assert (found == factor * weights).all()


def test_a_clocks_fraction_is_not_rounded_twice(reading):
    problem = reading(edges(["0:00:01.118", "1 day 0:00:00.5", "2.00:00:03"]))
    assert problem.weights[0][np.triu_indices(3, 1)].tolist() == [1.118, 86_400.5, 172_803]


@pytest.mark.parametrize(
    ("good", "bad"), [("1:20:00", "1:75:00"), ("1:20:00", "1:20:60"), ("1h20", "1h75")]
)
def test_a_faulty_clock_with_the_shape_of_good_ones_is_named(reading, good, bad):
    with pytest.raises(ValueError, match=f"line 4: '{bad}' is not a finite number"):
        reading(edges([good, good, bad]))


def test_a_line_break_in_a_cell_shifts_no_other(reading):
    problem = reading(edges(['"5\nkm"', "6 km", "17 km"]))
    assert problem.weights[0][np.triu_indices(3, 1)].tolist() == [5, 6, 17]
