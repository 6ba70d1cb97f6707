import warnings

import mne
import numpy as np
import pytest

import zafu
from tests.host.analyses.spectra.test_core import planted
from zafu.analyses.spectra.phase_lag import debiased_wpli

with warnings.catch_warnings(action="ignore"):
    from mne_connectivity import spectral_connectivity_epochs


def test_the_phase_lag_index_of_real_eeg_equals_mne_connectivity(data):
    eeg_uv = 1e6 * zafu.load(data / "eegmmidb" / "S001R02.edf").get_data(
        ["Fz", "Pz", "O1"], 0, 9600
    )
    epochs = np.lib.stride_tricks.sliding_window_view(eeg_uv, 640, axis=1)[:, ::320].swapaxes(0, 1)
    peer = spectral_connectivity_epochs(
        epochs - epochs.mean(axis=2, keepdims=True),
        method="wpli2_debiased",
        sfreq=160,
        mode="fourier",
        fmin=8,
        fmax=12.8,
        faverage=True,
        verbose="error",
    ).get_data("dense")[..., 0]
    found = debiased_wpli(eeg_uv, 160, {"alpha": (8, 13)})["alpha"]
    below = np.tril_indices(3, -1)
    assert found[below] == pytest.approx(peer[below], abs=0.002)  # its Hann window is symmetric


def test_a_lag_gives_a_high_index_and_a_shared_source_gives_none_though_both_cohere():
    source, *noise = np.random.default_rng(0).normal(0, 1e-5, (4, 250 * 120))
    rows = np.array([source, source, np.roll(source, 6)]) + 0.3 * np.array(noise)
    raw = mne.io.RawArray(rows, mne.create_info(["Fz", "Cz", "Oz"], 250, "eeg"), verbose="error")
    shared, lagged, _ = zafu.spectra(raw).coherence.query("band == 'alpha'").itertuples()
    assert min(shared.coherence, lagged.coherence) > 0.8
    assert (shared.wpli, lagged.wpli) == pytest.approx((0, 1), abs=0.03)
    brief = zafu.spectra(raw.crop(0, 15))
    assert brief.coherence.wpli.isna().all()
    assert any("needs 22 s" in note for note in brief.notes)


def test_twice_the_alpha_on_the_right_is_an_asymmetry_of_ln_4():
    raw = planted(alpha_uv=(20,), channels=("F3",))
    both = mne.io.RawArray(
        raw.get_data() * [[1], [2]], mne.create_info(["F3", "F4"], 250, "eeg"), verbose="error"
    )
    result = zafu.spectra(zafu.Recording(both, sections="a=0-100,b=100-"))
    assert list(result.asymmetry.asymmetry) == pytest.approx([np.log(4), np.nan], nan_ok=True)
    assert any("needs 30 s" in note for note in result.notes)


@pytest.mark.parametrize("alpha_hz", [7.8, 12.2])
def test_a_person_s_own_bands_hold_their_alpha_where_the_fixed_band_cuts_it(alpha_hz):
    result = zafu.spectra(planted(alpha_hz=alpha_hz, alpha_uv=(20,), channels=("Oz",)))
    bands = result.own_bands.set_index("band")
    assert bands.low_hz["upper alpha"] == pytest.approx(alpha_hz, abs=0.15)
    assert bands.power_uv2[["lower alpha", "upper alpha"]].sum() == pytest.approx(415, rel=0.15)
    assert "own_bands" not in zafu.spectra(planted(alpha_uv=(0, 0))).tables
