"""Legs through a street graph, and the page of a large front."""

import shutil
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
from measuring import Row, Target, seconds, table, timed
from playwright.sync_api import sync_playwright

import mctsp

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from fixtures.fronts import large_front
from fixtures.towns import stops_of, town


def maps(folder: Path) -> str:
    return table(["case", "time", "beside it"], _rows())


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
