"""The mean matrix, the macrostates over time, their links, and the reach of some sources."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.interdependence import links
from zafu.analyses.interdependence.measure import Details
from zafu.analyses.result import Result
from zafu.drawing import charts, scalp
from zafu.drawing.pictures import Picture
from zafu.files.names import preferred_channels
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import Outline

_STATES_DRAWN = 5


def draw(result: Result[Details]) -> Iterator[Picture]:
    drawn, settings, surrogate = result.details, result.settings, result.values["surrogate_s"]
    eeg, occupancy = drawn.eeg, result.values["occupancy_percent"]
    yield links.matrix_picture(drawn.mean, drawn.level, eeg.channels)
    yield _timeline(eeg, drawn.timeline)
    yield links.macrostate_picture(drawn.templates, occupancy, eeg.channels)
    if montage.can_map(eeg.positions_m):
        matrices = {"Mean": drawn.mean} | {
            f"State {index + 1}, {occupancy[index]:.0f} %": template
            for index, template in enumerate(drawn.templates[:_STATES_DRAWN])
        }
        yield links.link_picture(matrices, eeg.positions_m, settings.link_threshold, surrogate)
        yield _source_maps(eeg, matrices, settings.sources, surrogate)


def _timeline(eeg: Outline, shares: FloatArray) -> Picture:
    names = [f"State {number + 1}" for number in range(len(shares))]
    span_s = (0.0, eeg.duration_s)
    figure, image = charts.row_chart(shares, names, eeg, span_s, vmin=0)
    figure.colorbar(image, label="Time (%)")
    return Picture(figure, "When each macrostate held. White stretches were left out.")


def _source_maps(
    eeg: Outline, matrices: dict[str, FloatArray], sources: tuple[str, ...], surrogate: float
) -> Picture:
    names = preferred_channels(eeg.channels, sources)
    sources_rows = [eeg.channels.index(name) for name in names]
    reach = np.array([[matrix[:, row] for matrix in matrices.values()] for row in sources_rows])
    limits = (min(surrogate, float(reach.min())), 1.0)
    figure = scalp.map_figure(
        reach,
        eeg.positions_m,
        list(matrices),
        "Index S",
        row_names=[f"From {name}" for name in names],
        limits=limits,
    )
    return Picture(
        figure,
        "How far each source reaches, on average and in each macrostate (Lo et al. 2017, Figures 6"
        f" and 7). Unrelated signals give {surrogate:.2f}.",
    )
