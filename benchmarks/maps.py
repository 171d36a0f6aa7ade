"""Legs through a street graph, the files that keep them, and the page of a large front."""

import shutil
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
from measuring import Row, Target, seconds, table, timed
from playwright.sync_api import sync_playwright

import mctsp
from mctsp.writing.scenery import legs_of

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from fixtures.fronts import large_front
from fixtures.towns import stops_of, town

FORMATS = ("save", "to_csv", "to_geojson", "to_gpx", "explore")


def maps(folder: Path) -> str:
    return table(["case", "time", "beside it"], _rows())


def _saving_rows(graph: nx.MultiDiGraph, stops: list[int]) -> Iterator[Row]:
    """Random tolls between the stops make the tours take many long legs."""
    tolls = np.random.default_rng(0).integers(1, 100, (2, len(stops), len(stops)))
    front = mctsp.solve([mctsp.Streets(graph, stops, "length"), *tolls], sense="min", time_limit=15)
    legs = len(legs_of(front.tours, closed=True))
    with tempfile.TemporaryDirectory() as scratch:
        for method in FORMATS:
            file = Path(scratch, method)
            began = time.process_time()
            getattr(front, method)(file)
            duration = time.process_time() - began
            yield [
                f"`{method}`, {len(front):,} tours with {legs:,} legs on those streets",
                seconds(duration),
                f"{file.stat().st_size / 1e6:.1f} MB",
                Target("2 s of CPU time", duration <= 2),
            ]


def _rows() -> Iterator[Row]:
    graph = town(317)
    stops, objectives = stops_of(graph, 200), ["travel_time", "length"]
    duration, _ = timed(mctsp.Streets, graph, stops, objectives)
    tracemalloc.start()
    mctsp.Streets(graph, stops, objectives)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    began = time.perf_counter()
    for stop in stops[:10]:
        nx.single_source_dijkstra_path_length(graph, stop, weight=objectives[0])
    peer = (time.perf_counter() - began) * len(stops) / 10
    yield [
        f"`Streets`, 200 stops on {len(graph):,} nodes",
        seconds(duration),
        f"{peak / 1e6:.0f} MB; NetworkX takes {seconds(peer)}",
        Target("10 s and 1 GB", duration <= 10 and peak <= 1e9),
    ]
    yield from _saving_rows(graph, stops)
    del graph

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for k in (2, 5):
            file, page = Path(scratch, f"{k}.html"), browser.new_page()
            writing, _ = timed(large_front(k).explore, file)
            began = time.perf_counter()
            page.goto(file.as_uri())
            page.wait_for_selector("body[data-ready]")
            duration = time.perf_counter() - began
            yield [
                f"Opening the page of 100,000 tours, k = {k}",
                seconds(duration),
                f"{file.stat().st_size / 1e6:.1f} MB, written in {seconds(writing)}",
                Target("3 s", duration <= 3),
            ]
