"""Figures with their captions, for a page or a notebook."""

import base64
import html
import io
from typing import NamedTuple

from matplotlib.figure import Figure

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
    buffer = io.BytesIO()
    with look.styled():
        figure.savefig(
            buffer, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3}
        )
    return buffer.getvalue()


def vector(figure: Figure, kind: str) -> bytes:
    """Render a figure as ``svg`` or ``pdf``, for a paper."""
    buffer = io.BytesIO()
    with look.styled():
        figure.savefig(buffer, format=kind, dpi=300)
    return buffer.getvalue()
