"""Puts the page together: its markup, its scripts, Plotly and the front, in one file."""

import json
from html import escape
from importlib.resources import files
from string import Template

from mctsp.core.extras import require
from mctsp.explorer.content import Content, data_of, heading_of
from mctsp.writing.atomic import FilePath, replacing

_SCRIPTS = ("tours.js", "downloads.js", "charts.js", "main.js")


class Page(str):
    """The HTML of a page, which a notebook shows inline."""

    def __repr__(self) -> str:
        return f"Page({len(self):,} characters)"

    def _repr_html_(self) -> str:
        """A frame keeps the notebook's scripts and styles and the page's apart."""
        return (
            f'<iframe srcdoc="{escape(self)}" sandbox="allow-scripts allow-downloads" '
            'title="front" style="width: 100%; height: 760px; border: 0"></iframe>'
        )


def page_of(content: Content, file: FilePath | None) -> Page:
    plotly = require("plotly.offline", "explore").get_plotlyjs()
    # With no "<" left, nothing in a label can end the element that holds the data.
    data = json.dumps(data_of(content), allow_nan=False, separators=(",", ":"))
    html = Template(_text("page.html")).substitute(
        title=escape(heading_of(content.whole)),
        style=_text("page.css"),
        data=data.replace("<", "\\u003c"),
        plotly=plotly,
        scripts="\n".join(map(_text, _SCRIPTS)),
    )
    if file is not None:
        with replacing(file) as stream:
            stream.write(html.encode())
    return Page(html)


def _text(name: str) -> str:
    return files("mctsp.explorer").joinpath(name).read_text(encoding="utf-8")
