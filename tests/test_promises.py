"""What the first release wrote still loads, and programs written for it still run."""

import dataclasses
import json
import pickle
import subprocess
import sys
from pathlib import Path

import oracle
import pytest
from fixtures.released.make import HERE, fields

import mctsp

RECORDED = json.loads((HERE / "fields.json").read_text())
# How each front was asked for, and the status that leaves `thin(1)`.
FRONTS = {
    "floats": ({"signs": [1, -1], "path": True, "start": 0}, "max_tours"),
    "integers": ({}, "converged"),
}


def loaded(file):
    path = HERE / file
    return mctsp.load(path) if path.suffix == ".mctsp" else pickle.loads(path.read_bytes())


@pytest.mark.parametrize(
    "file", [*(f"{name}.pickle" for name in RECORDED), *(f"front-{kind}.mctsp" for kind in FRONTS)]
)
def test_every_field_loads(file):
    thing, recorded = loaded(file), RECORDED[Path(file).stem]
    # `replace` reads every field, so it fails on one that was added and is not filled in.
    for same in (thing, dataclasses.replace(thing), pickle.loads(pickle.dumps(thing))):
        assert fields(same) == recorded


@pytest.mark.parametrize("form", ["pickle", "mctsp"])
@pytest.mark.parametrize("kind", FRONTS)
def test_an_old_front_works(kind, form, tmp_path):
    front, problem = loaded(f"front-{kind}.{form}"), loaded(f"problem-{kind}.pickle")
    asked, thin_status = FRONTS[kind]
    assert front == loaded(f"front-{kind}.pickle") == loaded(f"front-{kind}.mctsp")
    assert front != dataclasses.replace(front, ratio=0.125)
    assert repr(front).startswith(f"Front({len(front)} {'paths' if front.path else 'tours'}, n=6")
    assert front.best() in list(front)
    assert front.best(at_least={0: front.values[0, 0]}) == front[0]
    assert front.labels_of(front[0])[0] == (problem.labels or [0])[0]

    thin = front.thin(1)
    oracle.check_front(thin, problem.weights, **asked)
    assert (len(thin), thin.status) == (1, thin_status)
    assert thin.ratio > 0

    front.save(tmp_path / "again.mctsp")
    assert mctsp.load(tmp_path / "again.mctsp") == front
    front.to_csv(tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_bytes().count(b"\n") == len(front) + 1
    assert front.to_pandas()[list(front.names)].to_numpy().tolist() == front.values.tolist()
    assert front.plot().axes

    route = {"path": front.path, "start": (problem.labels or [0])[0]}
    resumed = mctsp.solve(problem, eps=0.5, sense=front.sense, initial=front, **route)
    oracle.check_initial(resumed, oracle.Truth(problem.weights, **asked), front.tours)


@pytest.mark.parametrize("kind", FRONTS)
def test_an_old_problem_works(kind):
    problem = loaded(f"problem-{kind}.pickle")
    fresh = mctsp.Problem(problem.weights, problem.names, problem.labels)
    assert repr(problem) == repr(fresh)
    assert mctsp.solve(problem) == mctsp.solve(fresh)
    assert dataclasses.replace(problem, labels=list("uvwxyz")).labels == tuple("uvwxyz")


@pytest.mark.parametrize(
    ("file", "kind"), [("cover-float", "floats"), ("cover-integers", "integers")]
)
def test_an_old_cover_works(file, kind):
    cover, problem = loaded(f"{file}.pickle"), loaded(f"problem-{kind}.pickle")
    assert cover == mctsp.CycleCover(cycles=cover.cycles, value=cover.value)
    assert cover != dataclasses.replace(cover, value=cover.value + 1)
    assert f"{len(cover.cycles)} cycles, 6 vertices" in repr(cover)
    assert sorted(map(set, mctsp.decompose(cover, problem)), key=min) == list(
        map(set, cover.cycles)
    )


@pytest.mark.parametrize("program", ["library.py", "command.py"])
def test_a_program_for_the_first_release_runs(program, tmp_path):
    command = [sys.executable, HERE / program]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stdout) == (0, "done\n"), result.stderr


@pytest.fixture(scope="module")
def second_release():
    pytest.importorskip("numpy._core", reason="this NumPy cannot load arrays that NumPy 2 pickled")
    return pickle.loads((HERE.with_name("released-2") / "things.pickle").read_bytes())


def test_honest_certificates_of_the_second_release_verify(second_release, tmp_path):
    for front, problem in second_release["certified"]:
        front.save(tmp_path / "again.mctsp")
        for same in (front, dataclasses.replace(front), mctsp.load(tmp_path / "again.mctsp")):
            assert same == front and mctsp.verify(same, problem) == front.ratio
        assert front.resolved or front.ratio < 1
        assert mctsp.verify(front.thin(2), problem) <= front.ratio


def test_other_pickles_of_the_second_release_work(second_release):
    points, error, cover = (second_release[key] for key in ("points", "error", "cover"))
    assert mctsp.solve(points) == mctsp.solve(mctsp.Points(points.coords, "haversine"))
    assert (type(error), str(error), error.proven) == (mctsp.NoTourError, "none was found", False)
    assert sorted(vertex for cycle in cover.cycles for vertex in cycle) == list(range(5))
    assert second_release["progress"].tours >= 0
    square = mctsp.read(HERE.with_name("cases") / "unit_square.tsp")
    assert mctsp.solve(second_release["tsplib"]) == mctsp.solve(square)
    front, problem = second_release["certified"][-1]
    assert len(front.plot().axes) == 2  # it has kept its places
    assert len(mctsp.solve(problem, sense="min", min_ratio=1)) == len(front)
    constrained = second_release["certified"][0][1]
    assert dataclasses.replace(constrained).required.tolist() == [[3, 5]]
