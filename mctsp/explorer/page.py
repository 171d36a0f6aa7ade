"""Puts the page together: its markup, its scripts, Plotly and the front, in one file."""

import json
from html import escape
from importlib.resources import files
from string import Template

from mctsp.core.extras import require
from mctsp.explorer.content import Content, data_of, heading_of
from mctsp.writing.atomic import FilePath, replacing

# The scripts share one scope, and each uses names from those before it.
_SCRIPTS = (
    "tours.js",
    "texts.js",
    "elements.js",
    "downloads.js",
    "charts.js",
    "parallel.js",
    "marks.js",
    "drawing.js",
    "plan.js",
    "comparison.js",
    "wishes.js",
    "main.js",
)


class Page(str):
    """The HTML of a page, which a notebook shows inline."""

    def __repr__(self) -> str:
        return f"Page({len(self):,} characters)"

    def _repr_html_(self) -> str:
        """The page in a frame, which keeps its scripts and styles apart from the notebook's."""
        rights = "allow-scripts allow-downloads allow-modals"  # The last is for printing.
        return (
            f'<iframe srcdoc="{escape(self)}" sandbox="{rights}" '
            'title="front" style="width: 100%; height: 760px; border: 0"></iframe>'
        )


def page_of(content: Content, file: FilePath | None) -> Page:
    plotly = require("plotly.offline", "explore").get_plotlyjs()
    data = json.dumps(data_of(content), allow_nan=False, separators=(",", ":"))
    # With no "<" left, nothing in a label can end the element that holds the data.
    data = data.replace("<", "\\u003c")
    html = Template(_resource("page.html")).substitute(
        title=escape(heading_of(content.whole)),
        style=_resource("page.css"),
        data=data,
        plotly=plotly,
        scripts="\n".join(map(_resource, _SCRIPTS)),
    )
    if file is not None:
        with replacing(file) as stream:
            stream.write(html.encode())
    return Page(html)


def _resource(name: str) -> str:
    return files("mctsp.explorer").joinpath(name).read_text(encoding="utf-8")
