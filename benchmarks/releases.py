"""The same calls on this checkout and on earlier releases, which are built from git."""

import json
import os
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import league
from comparable import CALLS, LEAGUE
from measuring import Row, Target, proven, seconds, table
from watching import seconds_to_reach

_ROOT = Path(__file__).resolve().parent.parent
_SECOND_RELEASE = "a8c9869"
_THIRD_RELEASE = "95ce661"
_MOST_BEHIND = 1.2  # times the seconds of the quicker release
_SAME_QUALITY = 1e-4  # The tables show no smaller difference.
_PATIENCE = 60  # seconds, for reaching the quality of a release


def _built(commit: str) -> Path:
    """Builds a release in place under build/, unless that has been done."""
    folder = _ROOT / "build" / "releases" / commit
    if not any(folder.rglob("*.so")):
        archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        build = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
        subprocess.run(build, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder


@cache
def _figures(commit: str | None) -> dict[str, Any]:
    """Those of a release, or of this checkout."""
    command = [sys.executable, str(_ROOT / "benchmarks" / "comparable.py")]
    if commit != _SECOND_RELEASE:
        command.append("--league")
    package = _ROOT if commit is None else _built(commit)
    output = subprocess.check_output(command, env={**os.environ, "PYTHONPATH": str(package)})
    return json.loads(output)


def releases(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for name in CALLS:
            figures = [_figures(commit)[name] for commit in (_SECOND_RELEASE, _THIRD_RELEASE, None)]
            cells = [f"{seconds(duration)}, {proven(quality)}" for duration, quality in figures]
            *earlier, own = (duration for duration, _ in figures)
            behind = own / min(earlier)
            yield [name, *cells, Target(f"{behind:.2f} times the best", behind <= _MOST_BEHIND)]

    return table(["call", _SECOND_RELEASE, _THIRD_RELEASE, "now"], rows())


def league_beside_release(folder: Path) -> str:
    def cell(figures: dict[str, float]) -> str:
        qualities = f"{proven(figures['proven'])}, {proven(figures['found'])}"
        return f"{seconds(figures['seconds'])}, {qualities}"

    def time_to_reach(name: str, earlier: dict[str, float]) -> float:
        proven_before = earlier["proven"] - _SAME_QUALITY
        found_before = earlier["found"] - _SAME_QUALITY
        known = league.best_known(name)
        call = league.call_of(name)
        # A time limit lets the run go on where it would end worse than the release does.
        return seconds_to_reach(call, proven_before, found_before, known, time_limit=_PATIENCE)

    def rows() -> Iterator[Row]:
        whole_shares = []
        reaching_shares = []
        for name in LEAGUE:
            earlier = _figures(_THIRD_RELEASE)[name]
            own = _figures(None)[name]
            reaching = time_to_reach(name, earlier)
            whole_shares.append(own["seconds"] / earlier["seconds"])
            reaching_shares.append(reaching / earlier["seconds"])
            worst_change = min(own[key] - earlier[key] for key in ("proven", "found"))
            target = Target("no worse", worst_change >= -_SAME_QUALITY)
            yield [name, cell(earlier), cell(own), seconds(reaching), target]
        whole = statistics.geometric_mean(whole_shares)
        reaching = statistics.geometric_mean(reaching_shares)
        cells = ["1", f"{whole:.2f}", f"{reaching:.2f}"]
        yield ["time, as a geometric mean", *cells, Target("0.5", reaching <= 0.5)]

    return table(["time, proven, found", _THIRD_RELEASE, "now", "as good after"], rows())
