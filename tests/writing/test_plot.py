import subprocess
import sys

import numpy as np
import oracle
import pytest
from fixtures.fronts import large_front, made_front

import mctsp

matplotlib = pytest.importorskip("matplotlib")
PNG = b"\x89PNG"


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


@pytest.mark.parametrize("sense", [("max", "max"), ("min", "min"), ("max", "min"), ("min", "max")])
def test_the_drawn_bound_is_the_proven_one(sense):
    weights = oracle.instance("uniform", 8, 2, True, np.random.default_rng(1))
    front = mctsp.solve(weights, sense=sense).thin(4)
    [ax] = front.plot().axes
    assert np.array_equal(ax.collections[0].get_offsets(), front.values)
    [gap] = (patch for patch in ax.patches if patch.get_label().startswith("gap"))
    view = np.sort([ax.get_xlim(), ax.get_ylim()]).T
    points = np.random.default_rng(0).uniform(*view, (2000, 2))
    allowed = (points @ front.bounds.directions.T <= front.bounds.limits).all(axis=1)
    signs = [1 if word == "max" else -1 for word in sense]
    reach = front.values * signs + front.margins
    allowed &= (points[:, None] * signs <= reach).all(axis=2).any(axis=1)
    assert 0 < allowed.mean() < 1
    assert np.array_equal(gap.get_path().contains_points(points), allowed)

    [covered] = (patch for patch in ax.patches if patch is not gap)
    dominated = (points[:, None] * signs <= front.values * signs).all(axis=2).any(axis=1)
    assert np.array_equal(covered.get_path().contains_points(points), dominated)


def test_one_objective_shows_its_value_and_bound():
    figure = made_front([(30,)], ratio=0.96779, margins=np.array([2.0])).plot()
    assert legend_of(figure) == ["gap", "proven bound: 31", "found: 30"]
    assert figure.axes[0].get_title() == "1 tour, proven ratio 0.9677\nproven margins: a 2"


def test_an_exact_front_has_no_gap():
    figure = (front := made_front(ratio=1.0)).plot()
    assert legend_of(figure) == ["proven bound", "found", "chosen"]
    bound = figure.axes[0].lines[0].get_xydata().tolist()
    assert all(value in bound for value in front.values.tolist())
    assert np.max(bound, axis=0).tolist() == [9, 9]


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("k", [1, 2, 3, 16])
def test_one_tour_with_names_that_look_like_formulas(k, tmp_path):
    names = ["$x_1$", *(f"$\\bad{i}{{$" for i in range(1, k))]
    front = mctsp.solve(mctsp.Problem(np.zeros((k, 3, 3)), names=names))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        front.plot(tmp_path / "front.svg")
    picture = (tmp_path / "front.svg").read_text(encoding="utf-8")
    assert all(f">{name} (maximised)<" in picture for name in names)


@pytest.mark.parametrize("k", [2, 5])
def test_a_large_front_makes_a_small_vector_file(k, tmp_path):
    large_front(k).plot(tmp_path / "front.svg")
    assert 0 < (tmp_path / "front.svg").stat().st_size < 10**6


def test_draws_on_given_axes():
    from matplotlib.figure import Figure

    figure = Figure()
    left, right = figure.subfigures(1, 1).subplots(1, 2)
    assert made_front().plot(ax=right) is figure
    assert right.has_data()
    assert not left.has_data()


def test_notebooks_get_a_picture():
    assert made_front().plot()._repr_png_().startswith(PNG)


def test_bad_arguments_write_nothing(tmp_path):
    with pytest.raises(ValueError, match=r"front\.doc: .*\.png"):
        made_front().plot(tmp_path / "front.doc")
    with pytest.raises(TypeError, match="ax must be"):
        made_front().plot(tmp_path / "front.png", ax=1)
    assert not list(tmp_path.iterdir())


def test_missing_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        made_front().plot()


def test_extras_are_imported_late_and_global_state_is_left_alone(tmp_path):
    script = """
import sys, mctsp
assert not {"matplotlib", "pandas"} & set(sys.modules)
import matplotlib
before = dict(dict.items(matplotlib.rcParams))
mctsp.solve([[[0, 1], [2, 0]]] * 2).plot("front.PNG")
assert dict(dict.items(matplotlib.rcParams)) == before
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "front.PNG").read_bytes().startswith(PNG)
