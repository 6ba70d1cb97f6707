import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from zafu.analyses.interdependence.links import macrostate_picture
from zafu.drawing import look
from zafu.drawing.pictures import png, without_empty_labels


def pixels(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"))


def two_panels():
    with look.styled():
        figure, grid = look.new_figure(2, 1)
        grid[0, 0].plot([0, 1000], [3, -2000])
        grid[1, 0].set(xlabel="Time (s)", ylabel="Alpha (µV)")
    return figure


def test_the_quick_rendering_has_the_pixels_that_matplotlib_saves():
    saved, quick = io.BytesIO(), two_panels()
    with look.styled():
        two_panels().savefig(saved, format="png")
    without_empty_labels(quick)
    np.testing.assert_array_equal(pixels(png(quick)), pixels(saved.getvalue()))


@pytest.mark.parametrize("states", [1, 5, 12])
@pytest.mark.parametrize("name", ["C", "A HEADBAND'S OWN CHANNEL "])
def test_the_fixed_layout_of_macrostates_cuts_off_no_name(states, name):
    channels = [f"{name}{number}" for number in range(10)]
    with look.styled():
        figure, _ = macrostate_picture(np.ones((states, 10, 10)), np.ones(states), channels)
        inked = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer())
    assert (inked.min >= 0).all()
    assert (inked.max <= figure.get_size_inches()).all()
