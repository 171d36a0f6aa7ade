"""What the reader of a map has found, and the objective that it makes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mctsp.core.arrays import Labels
from mctsp.core.phrases import listing
from mctsp.inputs.maps.zeros import doubt_zeros
from mctsp.inputs.points import checked_geometry
from mctsp.reading.account import POINTS
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import Reading
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.table import table_of


@dataclass
class Found:
    names: list[str] = field(default_factory=list)
    xy: list[tuple[float, float]] = field(default_factory=list)  # east, and then north
    properties: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    omitted: list[tuple[str, str]] = field(default_factory=list)  # with a warning of their own
    on_globe: bool = True

    def add(self, name: object, x: Any, y: Any, properties: dict[str, Any] | None = None) -> None:
        self.names.append("" if name is None else label(str(name), 0))
        try:
            if isinstance(x, bool) or isinstance(y, bool) or "_" in f"{x}{y}":
                raise TypeError
            self.xy.append((float(x), float(y)))
        except (TypeError, ValueError, OverflowError):
            fault = f"has {quote(x)} and {quote(y)} for its coordinates"
            raise ContentError(f"{self._called(len(self.xy))} {fault}") from None
        self.properties.append(properties or {})
        check_size_at(1, len(self.xy), points=True)

    def without_repeats(self) -> Found:
        """Each place once. Two points are one place if they agree in name and position."""
        distinct = Found()
        seen = set()
        for name, xy, properties in zip(self.names, self.xy, self.properties, strict=True):
            if (name, xy) not in seen:
                seen.add((name, xy))
                distinct.add(name, *xy, properties)
        return distinct

    def leave_out(self, kind: str, name: object) -> None:
        self.left_out.append(f"the {kind} {quote(str(name))}" if name else f"an unnamed {kind}")

    def objectives(self, form: str, reading: Reading) -> list[Objective]:
        if not self.xy:
            only = f", only {listing(self.left_out)}" if self.left_out else ""
            raise ContentError(f"the {form} holds no points{only}")
        if self.left_out:
            reading.warn(f"only points are read, which leaves out {listing(self.left_out)}")
        if reading.options.choices or reading.options.labels is not None:
            objectives = read_table(table_of(self._rows), reading)
        else:
            account = reading.begin(POINTS, f"it is {form}")
            account.omit("heights and other properties", "columns does not choose them")
            objectives = [self._objective(reading)]
        for each in self.left_out:
            reading.accounts[-1].omit(each, "it is no point")
        for each, reason in self.omitted:
            reading.accounts[-1].omit(each, reason)
        return objectives

    def _objective(self, reading: Reading) -> Objective:
        metric = reading.metric_for(reading.stem) or ("haversine" if self.on_globe else "euclidean")
        coords = np.array(self.xy)[:, :: -1 if metric == "haversine" else 1].copy()

        def name_rows(rows: list[int]) -> str:
            return listing(list(map(self._called, rows)))

        try:
            points = checked_geometry(coords, metric, name_rows, reading.period)
        except ValueError as error:
            raise ContentError(str(error).replace(" in row ", " at ")) from None
        doubt_zeros(points, name_rows, reading.warn)
        unit = "km" if metric == "haversine" else None
        return Objective.of(None, points, self._labels(reading), unit=unit)

    def _labels(self, reading: Reading) -> Labels | None:
        counts = Counter(self.names)
        if not any(self.names):
            return None
        if len(counts) == len(self.names) and "" not in counts:
            return typed_labels(self.names)
        reading.warn("some points have the same name, or none, so their numbers are added to it")
        return tuple(
            name if name and counts[name] == 1 else f"{name} (point {at + 1})".strip()
            for at, name in enumerate(self.names)
        )

    def _rows(self) -> Iterator[list[Any]]:
        """The same as a table, in which `columns` and `labels` can choose."""
        titles = ["name", *(("lon", "lat") if self.on_globe else ("x", "y"))]
        keys = list({key: None for own in self.properties for key in own if key not in titles})
        yield titles + keys
        for name, xy, own in zip(self.names, self.xy, self.properties, strict=True):
            yield [name, *xy, *map(own.get, keys)]

    def _called(self, at: int) -> str:
        return quote(self.names[at]) if self.names[at] else f"point {at + 1}"
