"""Copies the headline figures from docs/benchmarks.md into the README. It measures nothing."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
README = ROOT / "README.md"
BENCHMARKS = ROOT / "docs" / "benchmarks.md"

Row = dict[str, str]

# What the README calls each default call, its section, and the first cells of its row there.
_DEFAULT_CALLS = [
    ("kroAB100, a standard benchmark with two objectives, minimising", "real", "kroAB100", "min"),
    ("kroAB100, maximising", "real", "kroAB100", "max"),
    ("Road time against distance, 101 addresses in Buffalo", "real", "buffalo"),
    ("The same with 30 synthetic precedences", "ordered_fronts", "30 precedences"),
    ("Road time against straight distance, 881 grocery stops", "league", "grocery881"),
    ("Driving against finish, vans with 20 to 25 stops and real windows", "vans", "finish"),
    ("Driving against stops served, out of 76 to 100", "overfull_days", "over 75"),
    ("2,000 synthetic parcels for 200 buildings", "league", "sites2000"),
    ("A playlist of 358 songs, key against tempo", "league", "playlist"),
    ("The same songs by energy, tempo and valence", "league", "songs3"),
    ("Four objectives on 100 vertices, minimising", "league", "kro4"),
    ("3,000 synthetic points, two objectives, minimising", "league", "points3000"),
    ("TSPLIB's problems with precedences, one objective", "ordered", "precedences"),
]


def row_of(page: str, section: str, *first_cells: str) -> Row:
    """The first row of a section's table that begins with these cells, by its columns' titles."""
    table = page.partition(f"<!-- {section} -->")[2].partition("<!-- end -->")[0]
    lines = [line for line in table.splitlines() if line.startswith("|")]
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    for cells in rows[2:]:
        if tuple(cells[: len(first_cells)]) == first_cells:
            return dict(zip(rows[0], cells, strict=False))
    raise LookupError(f"the section {section} has no row that begins with {first_cells}")


def _default_calls(page: str) -> str:
    lines = ["| instance | time | tours | proven ratio |", "|---|---|---|---|"]
    for name, section, *first_cells in _DEFAULT_CALLS:
        row = row_of(page, section, *first_cells)
        tours = row.get("tours", "1")  # A table of single objectives does not count its tours.
        ratio = row["proven"] if "proven" in row else row["proven ratio"]
        lines.append(f"| {name} | {row['time']} | {tours} | {ratio} |")
    return "\n".join(lines)


def _exact_front(page: str) -> str:
    by_lkh = row_of(page, "minimising", "kroAB100", "LKH, 200 sums")
    ours = row_of(page, "minimising", "kroAB100", "mctsp, eps=0")
    proof = row_of(page, "frontier", "kroAB100, 2 workers")
    return (
        f"On 200 weighted sums of kroAB100, the solver LKH finds {by_lkh['exact points']} of the "
        "exact front.\n"
        f"In the same time, mctsp with `eps=0` finds {ours['exact points']}. With `min_ratio=1`, "
        f"it finds and proves all\n{proof['result']} in {proof['time']} on two cores."
    )


def with_headline(readme: str, page: str) -> str:
    """The README, with the figures of that page of benchmarks between its two markers."""
    before, after = re.split(r"(?<=<!-- headline -->).*?(?=<!-- end -->)", readme, flags=re.S)
    return f"{before}\n{_default_calls(page)}\n\n{_exact_front(page)}\n{after}"


def write() -> None:
    readme = with_headline(README.read_text("utf-8"), BENCHMARKS.read_text("utf-8"))
    README.write_text(readme, "utf-8")


if __name__ == "__main__":
    write()
