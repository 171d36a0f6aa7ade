"""Runs the benchmarks, and rewrites their tables and plot in docs/, and the README's figures.

Whether a row meets its target is printed, and left off the page.
"""

import argparse
import importlib
import os
import re
from pathlib import Path

import headline

# Section, then its module. They load late, so that measured child processes stay free of peers.
SECTIONS = {
    "real": "defaults",
    "league": "league",
    "unlisted": "unlisted",
    "known_answers": "unlisted",
    "proofs": "defaults",
    "plateaus": "defaults",
    "neural": "defaults",
    "anytime": "anytime",
    "single": "anytime",
    "road_stops": "planner",
    "small_calls": "planner",
    "restarts": "planner",
    "slices": "planner",
    "without_each_method": "ablation",
    "releases": "releases",
    "league_beside_release": "releases",
    "constrained": "constraints",
    "ordered": "ordered",
    "ordered_fronts": "ordered",
    "worst_alone": "worst",
    "worst_beside_sums": "worst",
    "least_times": "times",
    "least_lateness": "times",
    "vans": "times",
    "late_vans": "times",
    "first_tours": "times",
    "prize_fronts": "prizes",
    "prizes_within_budgets": "prizes",
    "exact_prize_fronts": "prizes",
    "scores_with_windows": "days",
    "overfull_days": "days",
    "maximising": "fronts",
    "minimising": "fronts",
    "long_runs": "fronts",
    "covers": "stages",
    "groups": "hard",
    "heavy": "hard",
    "heavy_floor": "hard",
    "calls": "stages",
    "maps": "maps",
    "reading": "reading",
    "exact": "exact",
    "frontier": "exact",
    "parallel": "exact",
    "certificates": "certificates",
    "scale": "embedding",
    "delays": "embedding",
    "footprint": "embedding",
    "large_fronts": "large",
    "large_tours": "large",
    "large_growth": "large",
    "large_delays": "large",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--output", type=Path, help="a folder to write to instead of docs/")
    options = parser.parse_args()
    for unknown in set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

    docs = Path(__file__).resolve().parent.parent / "docs"
    folder = options.output or docs
    folder.mkdir(parents=True, exist_ok=True)
    pages = {file.name: file.read_text(encoding="utf-8") for file in docs.glob("*.md")}
    for section in options.sections or SECTIONS:
        table = getattr(importlib.import_module(SECTIONS[section]), section)(folder)
        marker = f"<!-- {section} -->"
        name = next(name for name, page in pages.items() if marker in page)
        before, after = re.split(f"(?<={marker}).*?(?=<!-- end -->)", pages[name], flags=re.S)
        pages[name] = f"{before}\n{table}\n{after}"
        (folder / name).write_text(pages[name], encoding="utf-8")
        print()
    if folder == docs:
        headline.write()


if __name__ == "__main__":
    main()
