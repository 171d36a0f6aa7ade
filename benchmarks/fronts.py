"""mctsp, LKH and NSGA-II on the same instances."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from instances import Array, Case, public, synthetic
from matplotlib.figure import Figure
from measuring import Row, Target, proven, seconds, table, timed
from peers import lkh, nsga2
from yardstick import Score, Yardstick, cover_cuts, tour_values

import mctsp

_NSGA_SECONDS = [0.3, 1, 3, 10]
_HEADER = ["instance", "solver", "time", "tours", "proven ratio", "hypervolume"]


class Run(NamedTuple):
    solver: str
    setting: str
    seconds: float
    score: Score
    own_ratio: float | None = None  # the one that mctsp reported, where the page shows it
    lead: float | None = None  # how many times sooner than LKH it reached LKH's ratio

    def row(self, case: Case, *more: object) -> Row:
        label = f"{self.solver}, {self.setting}" if self.setting else self.solver
        time = seconds(self.seconds) + (f" ({self.lead:.0f} times sooner)" if self.lead else "")
        own = "" if self.own_ratio is None else f" ({proven(self.own_ratio)})"
        ratio, volume = proven(self.score.ratio) + own, f"{self.score.hypervolume:.5f}"
        return [case.name, label, time, f"{self.score.tours:,}", ratio, volume, *more]


class Contest:
    """The runs on one instance, all scored by one yardstick."""

    def __init__(self, case: Case, sign: int, reference: mctsp.Front) -> None:
        """`reference` is a good front: the scale of hypervolumes, unless one is published."""
        self.case, self.runs, self._sign = case, list[Run](), sign
        by_covers = sign > 0 and len(case.weights) == 2
        cuts = cover_cuts(case.weights) if by_covers else reference.bounds
        best = case.published if sign < 0 and case.published is not None else reference.values
        self._yardstick = Yardstick(case, sign, cuts, best)

    def add(self, solver: str, setting: str, duration: float, tours: Array) -> Run:
        self.runs.append(Run(solver, setting, duration, self._yardstick.score(tours)))
        return self.runs[-1]

    def solve(self, **options: Any) -> Run:
        sense = "max" if self._sign > 0 else "min"
        return self.add_front(
            *timed(mctsp.solve, self.case.weights, sense=sense, **options), options
        )

    def add_front(self, duration: float, front: mctsp.Front, options: dict[str, Any]) -> Run:
        assert np.array_equal(front.values, tour_values(self.case.weights, front.tours))
        if self.case.exact and self._sign < 0:
            for point in self.case.published:
                assert (front.ratio * front.values <= point).all(axis=1).any()
        setting = f"eps={options['eps']:.2g}" if "eps" in options else "default"
        return self.add("mctsp", setting, duration, front.tours)

    def reach(self, ratio: float) -> Run:
        """The first eps, from 1 - ratio down, at which the yardstick gives that ratio."""
        for shrink in 0.9 ** np.arange(12):
            if (run := self.solve(eps=(1 - ratio) * shrink)).score.ratio >= ratio:
                break
        return run

    def lkh(self, counts: list[int]) -> Run:
        for count, snapshot in zip(counts, lkh(self.case.weights, self._sign, counts), strict=True):
            self.add("LKH", f"{count} sum" + "s" * (count > 1), *snapshot)
        return self.runs[-1]

    def nsga2(self) -> Run:
        for snapshot in nsga2(self.case.weights, self._sign, _NSGA_SECONDS):
            self.add("NSGA-II", "", *snapshot)
        return self.runs[-1]


def maximising(folder: Path) -> str:
    contests: list[Contest] = []
    text = table(_HEADER, _maximising_rows(contests))
    _plot(contests[:6], folder / "quality.png")
    return text


def _maximising_rows(contests: list[Contest]) -> Iterator[Row]:
    def begin(case: Case, eps: float) -> Contest:
        contests.append(Contest(case, 1, mctsp.solve(case.weights, eps=eps)))
        for rung in (0.3, 0.1, 0.03, 0.01, 0.003, 0.001):
            if rung >= eps:
                contests[-1].solve(eps=rung)
        return contests[-1]

    for case in (
        public("kroAB100"),
        synthetic("uniform undirected", 100),
        synthetic("uniform directed", 100),
    ):
        contest = begin(case, 0.001)
        peer = contest.lkh([3, 9, 17, 33, 65])
        ours = contest.reach(peer.score.ratio)
        lead = peer.seconds / ours.seconds * (ours.score.ratio >= peer.score.ratio)
        yield ours._replace(lead=lead).row(case, Target("LKH's ratio 20 times sooner", lead >= 20))
        yield from (run.row(case) for run in (peer, contest.nsga2()))
    for case, eps, limit, sums in (
        (synthetic("opposed directed", 100), 0.003, 1, [3, 9, 17, 33, 65]),
        (synthetic("opposed undirected", 100), 0.003, 1, [3, 9, 17, 33, 65]),
        (synthetic("uniform directed", 100, 3), 0.01, 5, [6, 15, 66]),
        (public("euclidABC100"), 0.003, 5, [6, 15, 66]),
    ):
        contest = begin(case, eps)
        duration, front = timed(mctsp.solve, case.weights)
        met = front.ratio >= 0.99 and duration < limit
        ours = contest.add_front(duration, front, {})._replace(own_ratio=front.ratio)
        yield ours.row(case, Target(f"proves 0.99 in {limit} s", met))
        yield from (run.row(case) for run in (contest.lkh(sums), contest.nsga2()))
    case = public("kroAB1000")
    contest = begin(case, 0.001)
    peer = contest.lkh([1])
    for ratio, share in ((0.99, 0.1), (0.999, 1)):
        ours = contest.reach(ratio)
        met = ours.score.ratio >= ratio and ours.seconds < share * peer.seconds
        yield ours.row(case, Target(f"{ratio} in {share} of an LKH run", met))
    yield from (run.row(case) for run in (peer, contest.nsga2()))


def minimising(folder: Path) -> str:
    return table([*_HEADER, "exact points"], _minimising_rows())


def _minimising_rows() -> Iterator[Row]:
    cases = [(public(name), 0.9) for name in ("kroAB100", "kroAC100", "euclidAB100")]
    cases += [(public("randomAB100"), 0.75), (synthetic("uniform directed", 100), None)]
    for case, wanted in cases:
        peer = next(lkh(case.weights, -1, [200]))
        options = {"eps": 0, "time_limit": peer.seconds}
        duration, front = timed(mctsp.solve, case.weights, sense="min", **options)
        contest = Contest(case, -1, front)
        fine = contest.add_front(duration, front, options)
        duration, front = timed(mctsp.solve, case.weights, sense="min")
        coarse = contest.add_front(duration, front, {})._replace(own_ratio=front.ratio)
        share = fine.score.exact_share
        for run, target in (
            (fine, share and Target(f"{wanted:.0%} in LKH's time", share >= wanted)),
            (coarse, wanted and Target("proves 0.97", front.ratio >= 0.97)),
            (contest.add("LKH", "200 sums", *peer), None),
            (contest.nsga2(), None),
        ):
            exact = "" if share is None else f"{run.score.exact_share:.1%}"
            yield run.row(case, exact, target or None)


def long_runs(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for case, limit in ((public("kroAB300"), 60), (public("kroAB1000"), 600)):
            options = {"eps": 0, "time_limit": limit * 2 / 3}
            duration, front = timed(mctsp.solve, case.weights, sense="min", **options)
            contest = Contest(case, -1, front)
            run = contest.add_front(duration, front, options)
            target = Target(f"2PPLS's hypervolume in {limit} s", run.score.hypervolume >= 1)
            yield run.row(case, None if case.published is None else target)
            yield contest.solve().row(case)

    return table(_HEADER, rows())


def _plot(contests: list[Contest], file: Path) -> None:
    figure = Figure(figsize=(10, 6), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    for ax, contest in zip(panels.flat, contests, strict=True):
        for solver, marker in (("mctsp", "o"), ("LKH", "s"), ("NSGA-II", "^")):
            runs = sorted(
                (r.seconds, 1 - r.score.ratio) for r in contest.runs if r.solver == solver
            )
            times, gaps = np.transpose(runs)
            ax.loglog(times, np.minimum.accumulate(gaps), marker=marker, markersize=4, label=solver)
        ax.set_title(contest.case.name, fontsize=10)
        ax.grid(alpha=0.3)
    panels[0, 0].set_yticks([1, 0.1, 0.01, 0.001], ["0", "0.9", "0.99", "0.999"])
    panels[0, 0].invert_yaxis()
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("seconds")
    figure.supylabel("proven ratio")
    figure.savefig(file, dpi=90)
