"""The methods of a `Front` that draw it, or write it to a file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mctsp.core.arrays import Tour, Vertices
from mctsp.core.extras import require
from mctsp.core.padding import visited
from mctsp.inputs.tours import may_skip_stops, tour_of
from mctsp.pareto.choice import best_row

# Modules that write files or draw are slow to import, so each method imports its own.
if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from mctsp.explorer.page import Page
    from mctsp.writing.atomic import FilePath
    from mctsp.writing.record import Record
    from mctsp.writing.routes import Trip


class FrontOutputs:
    """The base of `Front`, which provides `_record` and `_thinned`."""

    def plot(self, file: FilePath | None = None, *, ax: Axes | None = None) -> Figure:
        """Draws the front, and marks the most balanced tour. Needs Matplotlib.

        Args:
            file: Where to write the picture. Its extension gives the format.
            ax: Axes to draw on, such as pyplot's. By default a new figure, unknown to pyplot,
                which also shows that tour if the vertices have two coordinates.

        Returns:
            The figure.

        Example:
            >>> import mctsp
            >>> front = mctsp.solve({"km": mctsp.Points([0, 1, 5])})
            >>> figure = front.plot("front.png")
        """
        return self._plot_with(self._balanced_row(), file, ax)

    def explore(self, file: FilePath | None = None) -> Page:
        """One HTML page on which to look through the tours and download one. Needs Plotly.

        It works offline, and shows inline in a notebook. A large front is thinned for it.

        Args:
            file: Where to write the page.

        Returns:
            The page's HTML, as a string that notebooks show.

        Example:
            >>> import mctsp
            >>> front = mctsp.solve({"km": mctsp.Points([0, 1, 5])})
            >>> page = front.explore("front.html")
        """
        return self._explore_from(self._balanced_row(), file)

    def to_geojson(self, file: FilePath, tour: Tour | None = None) -> None:
        """Writes a tour through places as a line, along the streets if there are any, and points.

        Args:
            file: Where to write.
            tour: An item, or all vertices in some order. By default `best()`.

        Raises:
            ValueError: The vertices have no latitudes and longitudes.

        Example:
            >>> import mctsp
            >>> places = mctsp.Points([[46.1, 7.2], [46.5, 7.9], [46.9, 7.1]], "haversine")
            >>> mctsp.solve(places, sense="min").to_geojson("tour.geojson")
        """
        from mctsp.writing.routes import write_geojson

        write_geojson(file, self._trip(tour, "GeoJSON"))

    def to_gpx(self, file: FilePath, tour: Tour | None = None) -> None:
        """Writes a tour through places as waypoints and a route, and any streets as a track.

        Args:
            file: Where to write.
            tour: An item, or all vertices in some order. By default `best()`.

        Raises:
            ValueError: The vertices have no latitudes and longitudes.

        Example:
            >>> import mctsp
            >>> places = mctsp.Points([[46.1, 7.2], [46.5, 7.9], [46.9, 7.1]], "haversine")
            >>> mctsp.solve(places, sense="min").to_gpx("tour.gpx")
        """
        from mctsp.writing.routes import write_gpx

        write_gpx(file, self._trip(tour, "GPX"))

    def save(self, file: FilePath) -> None:
        """Writes everything to one file, whole or not at all, for `mctsp.load`.

        Args:
            file: Where to write.

        Example:
            >>> import mctsp
            >>> front = mctsp.solve({"km": mctsp.Points([0, 1, 5])})
            >>> front.save("front.mctsp")
            >>> mctsp.load("front.mctsp") == front
            True
        """
        from mctsp.writing.saved import write_record

        write_record(file, self._record())

    def to_csv(self, file: FilePath) -> None:
        """Writes a row per tour: its values, then its labels as stop_0, stop_1 and so on.

        Args:
            file: Where to write.

        Example:
            >>> import mctsp
            >>> front = mctsp.solve({"km": mctsp.Points([0, 1, 5])})
            >>> front.to_csv("front.csv")
        """
        from mctsp.writing.export import write_csv

        write_csv(file, self._record())

    def to_pandas(self) -> DataFrame:
        """The front as a table. Needs pandas.

        Returns:
            A row per tour: a column per objective, and "tour" with the list of its labels.

        Example:
            >>> import mctsp
            >>> front = mctsp.solve({"km": mctsp.Points([0, 1, 5])})
            >>> front.to_pandas().to_dict("records")
            [{'km': 10.0, 'tour': [0, 1, 2]}]
        """
        from mctsp.writing.export import data_frame

        return data_frame(self._record())

    def _record(self) -> Record:
        """The fields in the form that is saved, exported and drawn."""
        raise NotImplementedError

    def _thinned(self, m: int) -> tuple[Vertices, FrontOutputs]:
        """The rows of at most `m` well-spread tours, and the front of those tours."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        from mctsp.explorer.summary import summary_table

        return summary_table(repr(self), self._record(), self._balanced_row())

    def _plot_with(self, row: int, file: FilePath | None, ax: Axes | None) -> Figure:
        """`plot` with any row marked, as the command needs."""
        require("matplotlib", "plotting")
        from mctsp.writing.plot import plot

        return plot(self._record(), row, file, ax)

    def _explore_from(self, row: int, file: FilePath | None) -> Page:
        """`explore` with any row chosen at first, as the command needs."""
        from mctsp.explorer.content import content_of, most_shown
        from mctsp.explorer.page import page_of

        record = self._record()
        kept_rows, thinned = self._thinned(most_shown(record.tours.shape[1]))
        return page_of(content_of(record, thinned._record(), kept_rows, chosen=row), file)

    def _balanced_row(self) -> int:
        record = self._record()
        return best_row(record.values, record.names, record.sense)

    def _stops(self, tour: Tour | None) -> Vertices:
        """The positions along a tour, by default the most balanced one."""
        record = self._record()
        if tour is None:
            return visited(record.tours[self._balanced_row()])
        may_skip = may_skip_stops(tour, record.tours)
        return tour_of(tour, record.tours.shape[1], record.labels, may_skip)

    def _trip(self, tour: Tour | None, file_format: str) -> Trip:
        """A tour, by default the most balanced one, as the writers of maps take it."""
        from mctsp.writing.routes import require_globe, trip_of

        record = self._record()
        places = require_globe(record.scenery.places, file_format)
        return trip_of(record, places, self._stops(tour))
