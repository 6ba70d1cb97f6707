"""Complexity beside that of its surrogates, and the fluctuation exponent, by section."""

from collections.abc import Iterator

from zafu.analyses.result import Result
from zafu.drawing import look
from zafu.drawing.pictures import Picture


def draw(result: Result[None]) -> Iterator[Picture]:
    rows = result.sections
    has_exponents = rows["dfa_exponent"].notna().any()
    figure, grid = look.new_figure(1, 2 if has_exponents else 1, height_in=2.4)
    sections = list(rows["section"].unique())
    places = rows["section"].map(sections.index)
    grid[0, 0].plot(places - 0.08, rows["lempel_ziv"], ".", color=look.INK, label="EEG")
    grid[0, 0].plot(
        places + 0.08, rows["surrogate"], ".", color=look.GREY, label="Its spectrum alone"
    )
    grid[0, 0].set_ylabel("Lempel-Ziv complexity")
    figure.legend(loc="outside lower center", ncols=2)
    if has_exponents:
        grid[0, 1].plot(places, rows["dfa_exponent"], ".", color=look.RHYTHM_COLOURS["alpha"])
        grid[0, 1].axhline(0.5, color=look.GREY, linewidth=0.8)
        grid[0, 1].set_ylabel("Fluctuation exponent")
    for axes in grid[0]:
        axes.set_xticks(range(len(sections)), map(look.section, sections))
        axes.set_xlim(-0.5, len(sections) - 0.5)
    yield Picture(figure, "Each point is an electrode.")
