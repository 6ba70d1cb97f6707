"""Figures with their captions, for a page or a notebook."""

import base64
import html
import io
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from zafu.drawing import look
from zafu.drawing.lettering import make_legible


class Picture(NamedTuple):
    """A figure. The caption is also its alt text."""

    figure: Figure
    caption: str

    def labelled(self) -> Figure:
        """Return the figure, with the caption as its label."""
        self.figure.set_label(self.caption + make_legible(self.figure))
        return self.figure


class Figures(list[Figure]):
    """A list of figures that a notebook shows, without pyplot."""

    def _repr_html_(self) -> str:
        parts = []
        for figure in self:
            caption, data = html.escape(str(figure.get_label())), base64.b64encode(png(figure))
            parts.append(
                f'<figure><img src="data:image/png;base64,{data.decode()}" alt="{caption}">'
                f"<figcaption>{caption}</figcaption></figure>"
            )
        return "".join(parts)


def png(figure: Figure) -> bytes:
    """Render a figure. The same figure always gives the same bytes."""
    own_canvas, canvas = figure.canvas, FigureCanvasAgg(figure)
    try:
        with look.styled():
            canvas.draw()  # once, where savefig would draw twice
    finally:
        figure.set_canvas(own_canvas)
    buffer = io.BytesIO()
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    pixels.save(buffer, "png", compress_level=3, dpi=(figure.dpi, figure.dpi))
    return buffer.getvalue()


def without_empty_labels(figure: Figure) -> None:
    """Spare a finished figure the placing of axis labels that it lacks. That measures each tick."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.label.get_text():
                axis.set_label_coords(0.5, 0.5)


def vector(figure: Figure, kind: str) -> bytes:
    """Render a figure as ``svg`` or ``pdf``, for a paper."""
    buffer = io.BytesIO()
    with look.styled():
        figure.savefig(buffer, format=kind, dpi=300)
    return buffer.getvalue()
