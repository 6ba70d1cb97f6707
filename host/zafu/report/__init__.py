"""The report: the page and the output folder."""

from zafu.report.run import analyze

__all__ = ["analyze"]
