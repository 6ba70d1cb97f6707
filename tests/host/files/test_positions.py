import mne
import numpy as np
import pytest

import zafu
from zafu.files.names import positions_m
from zafu.numerics import montage

CAP = "GSN-HydroCel-129"
REGIONS = {"E11": "frontal", "E75": "occipital", "E45": "left temporal", "E108": "right temporal"}


def net(names):
    noise = np.random.default_rng(0).normal(0, 1e-5, (len(names), 1000))
    return mne.io.RawArray(noise, mne.create_info(list(names), 250, "eeg"), verbose="error")


def regions(raw):
    return montage.alpha_regions(positions_m(raw, raw.ch_names))


@pytest.mark.parametrize("spelling", ["E{}", "EEG {:03}", "e{}"])
def test_a_net_s_numbered_channels_get_their_places_from_a_named_cap(spelling):
    raw = zafu.load(net([spelling.format(n) for n in range(1, 129)]), montage=CAP.lower())
    found = regions(raw)
    assert {name: found[int(name[1:]) - 1] for name in REGIONS} == REGIONS  # EGI's Fz, Oz, T7, T8


@pytest.mark.parametrize(
    ("heading", "row", "unit", "encoding"),
    [
        ("name,x,y,z", "{},{},{},{}", 0.1, "utf-8"),
        ("Name;X;Y;Z", "{};{};{};{}", 95.5, "utf-16"),
        ("name\tx\ty\tz\ttype", "{}\t{}\t{}\t{}\tcup", 9.5, "utf-8-sig"),
        ("Y,X,Z,Label\n1,nan,1,E3", "{2},{1},{3},{0}", 1.0, "utf-8"),
    ],
)
def test_a_table_of_positions_is_read_in_any_unit_and_form(tmp_path, heading, row, unit, encoding):
    axes = unit * np.array([(0, 1, 0), (0, -1, 0), (-1, 0, 0), (1, 0, 0)])
    text = "\n".join([heading, *(row.format(n, *at) for n, at in zip(REGIONS, axes, strict=True))])
    file = tmp_path / "cap.csv"
    file.write_text(text.replace(".", ",") if ";" in row else text, encoding)
    assert regions(zafu.load(net(REGIONS), montage=file)) == list(REGIONS.values())


def test_a_wrong_cap_and_turned_axes_are_refused_with_the_cure(tmp_path):
    with pytest.raises(zafu.ZafuError, match="such as: GSN-HydroCel-12"):
        zafu.load(net(REGIONS), montage="GSN-HydroCell-129")
    with pytest.raises(zafu.ZafuError, match="none of this recording's channels"):
        zafu.load(net(REGIONS), montage="biosemi64")
    (tmp_path / "cap.csv").write_text("Fz,0.7,0,0.7\nOz,-1,0,0\n")
    with pytest.raises(zafu.ZafuError, match="y to the nose"):
        zafu.load(net(["Fz", "Oz"]), montage=tmp_path / "cap.csv")
