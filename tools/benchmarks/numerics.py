"""Zafu's own filter, resampler and wavelet against the libraries', on real EEG and one thread."""

from collections.abc import Iterator

import pywt
from scipy import signal

from tools.benchmarks import Figure, best_seconds
from tools.benchmarks._eeg import RATE_HZ, real_eeg
from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.resampling import polyphase
from zafu.numerics.threads import one_thread
from zafu.numerics.wavelets import BANDS, wavelet_bands
from zafu.numerics.windows import FloatArray

_PAD = 1000


def _alpha_by_pywavelets(row_uv: FloatArray) -> FloatArray:
    parts = pywt.wavedec(row_uv, "db6", level=len(BANDS))
    alone = [part * (place == BANDS.index("alpha")) for place, part in enumerate(parts)]
    return pywt.waverec(alone, "db6")


def measure() -> Iterator[Figure]:
    hour_uv = real_eeg(60, (0.3, 50.0), channels=8)
    sections = signal.butter(4, (0.3, 30), "bandpass", fs=RATE_HZ, output="sos")
    ours_and_peer = {
        "Filtering both ways, over SciPy's": (
            lambda: filter_both_ways(sections, hour_uv.copy(), _PAD),
            lambda: signal.sosfiltfilt(sections, hour_uv, padtype="even", padlen=_PAD),
        ),
        "Resampling by 4/5, over SciPy's": (
            lambda: polyphase(hour_uv, 4, 5),
            lambda: signal.resample_poly(hour_uv, 4, 5, -1, ("kaiser", 9), padtype="edge"),
        ),
        "One wavelet band, over PyWavelets'": (
            lambda: [next(wavelet_bands(row, bands=("alpha",))) for row in hour_uv],
            lambda: [_alpha_by_pywavelets(row) for row in hour_uv],
        ),
    }
    for name, (ours, peer) in ours_and_peer.items():
        with one_thread():
            speed = best_seconds(peer, 5) / best_seconds(ours, 5)
        yield Figure(f"{name} speed", speed, "x", at_least=1)
