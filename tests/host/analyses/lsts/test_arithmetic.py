import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from tests.host.analyses.signals import KIT, THIRTY, positions_m, real, through_pole
from zafu.analyses.lsts import Model, event_lsts, lsts_index
from zafu.analyses.lsts.index import sbc_orders
from zafu.errors import UnsuitableError
from zafu.numerics import montage

FIVE = [range(5)]
TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()


def section_5_2_3(seed=0):
    random = np.random.default_rng(seed)
    eeg = through_pole(random.normal(size=2000) + 0.1 * random.normal(size=(5, 2000)), 0.98, 0.4)
    eeg[2, 1400:] = through_pole(random.normal(size=600), 0.9, 0.63)
    return eeg


def centred_window(eeg, start):
    window = eeg[:, start : start + 400].T.astype(float)
    return window - window.mean(axis=0)


def test_the_published_neighbours_of_cz():
    one, two = (
        {THIRTY[i] for i in montage.neighbourhoods(positions_m(THIRTY), links)[THIRTY.index("Cz")]}
        for links in (1, 2)
    )
    assert one == set("Cz FCz C3 C4 CPz".split())
    assert two - one == set("Fz FC3 FC4 T7 T8 CP3 CP4 Pz".split())


def test_every_placed_channel_of_the_kit_has_neighbours_and_an_unplaced_one_has_none():
    groups = montage.neighbourhoods(np.vstack([positions_m(KIT), np.full(3, np.nan)]))
    assert {KIT[i] for i in groups[KIT.index("Oz")]} == {"Oz", "O1", "O2", "Pz"}
    assert min(map(len, groups[:8])) >= 3
    assert groups[8] == [8]


@pytest.mark.parametrize("names", [THIRTY, TEN_TWENTY, KIT, ["Fp1", "Fp2", "Cz", "O1", "O2"]])
def test_neighbours_hang_neither_on_rounding_nor_on_the_order_of_the_channels(names):
    rng, found = np.random.default_rng(0), set()
    for _ in range(20):
        order = rng.permutation(names).tolist()
        groups = montage.neighbourhoods(positions_m(order) + rng.normal(0, 1e-15, (len(order), 3)))
        found.add(frozenset(tuple(order[i] for i in group) for group in groups))
    (only,) = found
    assert all("Fp2" not in group for group in only if group[0] in ("Fz", "Cz"))


@pytest.mark.parametrize(("order", "links"), [(1, 1), (3, 2), (6, 1), (6, 2), (12, 1)])
def test_the_index_equals_statsmodels_on_real_eeg(data, order, links):
    _, eeg = real(data, "S001R02", 200, (0.3, 30))
    groups = montage.neighbourhoods(eeg.positions_m, links)[::7]
    found = lsts_index(eeg.eeg_uv, 200, groups, model=Model(order=order, step_s=10))
    for members, row in zip(groups, found.s, strict=True):
        windows = [centred_window(eeg.eeg_uv[members], 2000 * i) for i in range(len(row))]
        fits = [VAR(window).fit(order, trend="n") for window in windows]
        assert row == pytest.approx([np.log10(np.linalg.det(f.sigma_u)) for f in fits], abs=1e-4)


def test_sbc_picks_the_orders_that_statsmodels_picks():
    eeg, starts = section_5_2_3(), np.arange(0, 1601, 200)
    eeg[0] = through_pole(eeg[0], 0.8, 1.5)
    expected = [VAR(centred_window(eeg, i)).select_order(8, trend="n").bic for i in starts]
    assert list(sbc_orders(eeg, range(5), starts, 400, 8)) == expected


def test_the_papers_simulation_has_order_3_and_jumps_at_7_seconds():
    assert lsts_index(section_5_2_3()[:, :1400], 200, FIVE).order == 3
    found = lsts_index(section_5_2_3(), 200, FIVE, model=Model(order=3))
    assert found.baseline == pytest.approx([found.s[0, :3].mean()])
    assert abs(found.change[0, found.times_s <= 6]).max() < 0.4
    assert found.change[0, found.times_s >= 7].min() > 1.2


def test_a_gain_moves_s_by_2_m_log_gain_unless_windows_have_unit_variance():
    for unit_variance, shift in ((False, 10), (True, 0)):
        model = Model(order=3, unit_variance=unit_variance)
        small, large = (lsts_index(g * section_5_2_3(), 200, FIVE, model=model).s for g in (1, 10))
        assert large - small == pytest.approx(shift, abs=1e-8)


def test_a_change_planted_at_each_event_appears_there_and_unusable_trials_are_dropped():
    eeg = np.concatenate([section_5_2_3(seed) for seed in range(5)], axis=1)
    usable = np.arange(10_000) != 4500
    found = event_lsts(eeg, 200, FIVE, np.array([3, 7, 17, 27, 37, 47]), usable)
    assert found.change.shape == (1, 4, 9)
    assert list(found.times_s) == list(range(-6, 3))
    assert abs(found.mean[0, :6]).max() < 0.3
    assert found.mean[0, 6:].min() > 1.2


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda eeg: eeg - eeg.mean(axis=0), "singular"),
        (lambda eeg: eeg[[0, 1, 2, 3, 3]], "singular"),
        (lambda eeg: 0 * eeg + 3, "singular"),
        (lambda eeg: eeg[:, :300], "unbroken"),
        (lambda eeg: eeg[:1], "neighbour"),
    ],
)
def test_unsuitable_input_gets_a_reason(spoil, reason):
    eeg = spoil(section_5_2_3())
    with pytest.raises(UnsuitableError, match=reason):
        lsts_index(eeg, 200, [range(len(eeg))])
