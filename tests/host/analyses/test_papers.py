"""What the papers did beyond their main methods."""

import mne
import numpy as np
import pandas as pd
import pytest

import zafu
from zafu.analyses.alpha_maps import Method
from zafu.sessions.session import MONTAGE
from zafu.study.run import run_study

RATE_HZ = 256
TIMES_S = np.arange(120 * RATE_HZ) / RATE_HZ
IS_FRONTAL = TIMES_S % 20 < 10
FRONT, BACK = np.array([[1, 1, 1, 0.5, 0.2, 0.1, 0.1, 0.1], [0.1, 0.1, 0.1, 0.2, 0.5, 1, 1, 1]])


def alternating(hz=10.0, skin_us=None):
    """A rhythm that lies at the front and at the back by turns, for 10 s each."""
    weights = np.where(IS_FRONTAL, FRONT[:, None], BACK[:, None])
    rows = 30 * weights * np.sin(2 * np.pi * hz * TIMES_S)
    rows = 1e-6 * (rows + np.random.default_rng(0).normal(0, 2, rows.shape))
    names, kinds = list(MONTAGE), ["eeg"] * 8
    if skin_us is not None:
        rows, names, kinds = np.vstack([rows, skin_us]), [*names, "GSR"], [*kinds, "gsr"]
    return mne.io.RawArray(rows, mne.create_info(names, RATE_HZ, kinds), verbose="error")


def test_each_paper_s_settings_are_offered_by_name_and_a_user_s_own_stay():
    liu, lo = Method(paper="liu-2007", epoch_s=4), Method(paper="lo-2009")
    assert (liu.scaling, liu.least_gap, liu.epoch_s) == ("pool", 0, 4)
    assert (lo.distance, lo.centre_weights, lo.least_gap) == ("mahalanobis", "plain", 0)
    for paper in ("liu-2007", "Lo-2009"):
        result = zafu.alpha_maps(alternating(), paper=paper)
        assert {"frontal", "occipital"} <= set(result.clusters.region)
    assert result.settings.distance == "mahalanobis"


def test_skin_conductance_that_goes_with_frontal_alpha_is_told_from_its_drift():
    skin_us = 5 + TIMES_S / 200 + 0.5 * np.roll(IS_FRONTAL, 2 * RATE_HZ)
    skin = zafu.alpha_maps(alternating(skin_us=skin_us), clusters=2).skin.set_index("region")
    assert skin.above_drift_us["frontal"] - skin.above_drift_us["occipital"] == pytest.approx(
        0.5, abs=0.1
    )


def test_microstates_of_theta_are_found_where_alpha_has_none():
    raw = alternating(6.0)
    found = zafu.microstates(raw, band="theta")
    assert set(found.sections.region) == {"frontal", "occipital"}
    assert found.values["gfp_peaks_per_s"] == pytest.approx(12, abs=1.5)  # two in each cycle
    with pytest.raises(zafu.UnsuitableError):
        zafu.microstates(raw)


def test_a_flat_stretch_lowers_the_synchrony_index_by_its_gain():
    raw = alternating()
    raw[:, :] = (raw.get_data() + 3e-5 * np.sin(20 * np.pi * TIMES_S)) * np.where(
        TIMES_S < 60, 1, 0.1
    )
    result = zafu.lsts(raw, order=3, neighbours={"Cz": ("Fz", "Pz")})
    s = result.by_rhythm.set_index("label").s
    assert s["flat"] - s["alpha"] == pytest.approx(2 * 3 * np.log10(0.1), abs=0.2)


def test_a_study_shows_everybody_s_component_also_on_a_net(data, tmp_path):
    egi = dict(zip(MONTAGE, ("E24", "E11", "E124", "E55", "E62", "E70", "E75", "E83"), strict=True))
    for person in ("S001", "S004"):
        raw = zafu.load(data / "eegmmidb" / f"{person}R02.edf").pick(list(egi)).set_montage(None)
        raw.rename_channels(egi).save(tmp_path / f"{person}_raw.fif", verbose="error")
    (tmp_path / "s.csv").write_text("participant,group,file\na,x,S001_raw.fif\nb,x,S004_raw.fif\n")
    options = {"only": ["fourier-ica"], "figures": False, "jobs": 1, "montage": "GSN-HydroCel-129"}
    run_study(tmp_path / "s.csv", tmp_path, **options)
    maps = pd.read_csv(tmp_path / "fourier-ica" / "maps.csv")
    strongest = maps.loc[maps.groupby("participant").value.idxmax()]
    assert set(strongest.channel) <= {"E70", "E75", "E83"}
    assert len(strongest) == 2
    assert "chosen component" in (tmp_path / "report.html").read_text(encoding="utf-8")
