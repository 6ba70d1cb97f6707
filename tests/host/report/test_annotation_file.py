from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from zafu.analyses.labels import LabelledSpans
from zafu.report.annotation_file import write_annotations


@pytest.mark.parametrize("origin", [None, datetime(2024, 3, 4, 5, 6, 7, 890, UTC)])
def test_mne_reads_the_labels_as_it_reads_those_that_it_saved_itself(tmp_path, origin):
    spans = LabelledSpans(
        onset_s=np.array([2.125, 0.375, 0.375]),
        duration_s=np.array([0.25, 1.75, 0.5]),
        names=["rhythm/alpha", "rhythm/flat", "rhythm/beta"],
        channels=["Oz", '后脑 "1":2', "Oz"],
        origin=origin,
    )
    write_annotations(tmp_path / "ours-annot.fif", spans)
    spans.to_annotations().save(tmp_path / "mne-annot.fif")
    ours, theirs = (mne.read_annotations(tmp_path / f"{by}-annot.fif") for by in ("ours", "mne"))
    assert list(ours) == list(theirs)
    assert (len(ours), ours.orig_time) == (3, origin)
