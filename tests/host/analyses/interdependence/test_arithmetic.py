import numpy as np
import pytest
from sklearn.metrics import mutual_info_score

from tests.host.analyses.signals import THIRTY, real, through_pole, tone
from zafu.analyses.interdependence import (
    Embedding,
    Similarity,
    cao_dimension,
    find_macrostates,
    label_record,
    low_alpha_minutes,
    mutual_information_delay,
    similarity_matrices,
    surrogate_level,
)
from zafu.analyses.interdependence.choices import mutual_information
from zafu.analyses.interdependence.macrostates import trimmed_mean
from zafu.errors import UnsuitableError

SMALL = Embedding(dimension=3, delay=1, neighbours=4, candidates=300, theiler=5)


def noise(channels, samples, seed=0):
    return through_pole(np.random.default_rng(seed).normal(size=(channels, samples)), 0.9, 0.3)


def plain_loop(eeg, point, by):
    """Equations 1, 2 and 5 of Lo 2017."""

    def distance(x, other):
        return sum(
            (x[point - k * by.delay] - x[other - k * by.delay]) ** 2 for k in range(by.dimension)
        )

    earlier = [point - by.theiler - back for back in range(1, by.candidates + 1)]
    nearest = [sorted(earlier, key=lambda j, x=x: distance(x, j))[: by.neighbours] for x in eeg]
    radii = np.array([[np.mean([distance(x, j) for j in times]) for times in nearest] for x in eeg])
    return np.diag(radii)[:, None] / radii


def henon_pair(coupling, count=3000):
    """The first map drives the second."""
    x, y = [0.1, 0.2], [0.3, 0.1]
    for _ in range(count + 200):
        y.append(1.4 - (coupling * x[-1] + (1 - coupling) * y[-1]) * y[-1] + 0.1 * y[-2])
        x.append(1.4 - x[-1] ** 2 + 0.3 * x[-2])
    return np.array([x, y])[:, -count:]


@pytest.mark.parametrize("by", [Embedding(), SMALL], ids=["published", "theiler"])
@pytest.mark.parametrize("channels", [2, 8, 11])
@pytest.mark.parametrize("tied", [False, True])
def test_the_kernel_equals_a_plain_loop(by, channels, tied):
    eeg = noise(channels, by.history + 40)
    if tied:  # whole numbers with a mean of zero, whose distances are exact and often equal
        eeg = np.random.default_rng(0).integers(-9, 9, eeg.shape).astype(float)
        eeg[:, 0] -= eeg.sum(axis=1)
    points, matrices = similarity_matrices(eeg, embedding=by)
    assert list(points) == list(range(by.history, by.history + 40))
    for point, matrix in zip(points[::3], matrices[::3], strict=True):
        assert matrix == pytest.approx(plain_loop(eeg.tolist(), point, by), rel=1e-5)


@pytest.mark.parametrize(
    "by",
    [
        Embedding(dimension=1, delay=1, neighbours=1, candidates=37),
        Embedding(dimension=3, delay=7, neighbours=4, candidates=50, theiler=2),
    ],
    ids=["least", "long delay"],
)
def test_the_kernel_equals_a_plain_loop_between_gaps_and_at_scattered_points(by):
    eeg, usable = noise(3, 400), np.ones(400, bool)
    usable[[90, 170, 171, 260]] = False
    eeg[1, 120] = 1e4  # an artifact must leave no rounding error in the points after it
    similarity = Similarity(eeg, usable, by)
    expected = np.array([plain_loop(eeg.tolist(), point, by) for point in similarity.points])
    some = np.flatnonzero(np.random.default_rng(0).random(len(expected)) < 0.7)
    assert similarity.matrices() == pytest.approx(expected, rel=1e-3, abs=1e-6)
    assert similarity.matrices(some) == pytest.approx(expected[some], rel=1e-3, abs=1e-6)


def test_identical_channels_give_1_whatever_their_gain():
    eeg = noise(1, 1000) * [[1], [1], [-4]]
    assert (similarity_matrices(eeg)[1] == 1).all()


def test_the_index_rises_with_the_coupling_of_two_henon_maps_and_differs_by_direction():
    means = np.array(
        [
            similarity_matrices(henon_pair(c), None, SMALL)[1].mean(axis=0)
            for c in (0, 0.2, 0.6, 0.9)
        ]
    )
    driver_given_response, response_given_driver = means[:, 0, 1], means[:, 1, 0]
    assert (np.diff(driver_given_response) > 0).all()
    assert (np.diff(response_given_driver) > 0).all()
    assert driver_given_response[1] > 3 * response_given_driver[1]


def test_the_surrogate_level_is_that_of_independent_signals_and_a_theiler_window_lowers_it():
    independent = similarity_matrices(noise(2, 12_000))[1][:, 0, 1].mean()
    copies = noise(1, 12_000, seed=1)[[0, 0]]
    assert surrogate_level(copies)[0, 1] == pytest.approx(independent, abs=0.02)
    assert surrogate_level(copies, None, Embedding(theiler=20))[0, 1] < independent - 0.02


def test_real_neighbours_are_near_the_published_0_77_and_far_pairs_near_the_surrogates(data):
    _, eeg = real(data, "S001R02", 200, (0.5, 50))
    mean = similarity_matrices(eeg.eeg_uv[:, :11_800])[1].mean(axis=0)
    at = THIRTY.index
    assert mean[at("Cz"), at("FCz")] == pytest.approx(0.77, abs=0.08)
    level = surrogate_level(eeg.eeg_uv)[at("O1"), at("Fp2")]
    assert mean[at("O1"), at("Fp2")] == pytest.approx(level, abs=0.07)


def two_states(seed):
    """Channel 0 is copied by channel 1 for 20 s, and then by channel 2."""
    eeg = noise(3, 8000, seed)
    eeg[1, :4000], eeg[2, 4000:] = eeg[0, :4000], eeg[0, 4000:]
    return eeg


def test_planted_macrostates_are_found_and_their_templates_label_another_record():
    first, second = (find_macrostates(Similarity(two_states(0)), states=2) for _ in range(2))
    assert np.array_equal(first.templates, second.templates)
    early = first.templates[:, 0, 1].argmax()
    assert first.templates[[early, 1 - early], 0, [1, 2]] == pytest.approx(1, abs=0.01)
    labels = label_record(Similarity(two_states(1)), first.templates).labels
    assert (labels[242:4000] == early).mean() > 0.97
    assert (labels[4242:] == 1 - early).mean() > 0.97


def test_one_pass_gives_the_means_and_labels_of_all_the_matrices_and_skips_bad_stretches():
    eeg, usable, done = noise(12, 9000), np.ones(9000, dtype=bool), []
    usable[3000:3100], eeg[5, 6000:6500] = False, 0
    points, matrices = similarity_matrices(eeg, usable)
    defined = np.isfinite(matrices[:, 0, 0])
    templates = matrices[[0, 1000, 2000]].astype(float)
    found = label_record(Similarity(eeg, usable), templates, np.array([5000]), progress=done.append)
    assert (found.labels[3000:3342] == -1).all()
    assert (found.labels[6100:6500] == -1).all()
    expected = matrices[defined & (points >= 5000)].mean(axis=0, dtype=float)
    assert found.mean(slice(1, 2)) == pytest.approx(expected, rel=1e-4)
    nearest = ((matrices[defined, None] - templates) ** 2).sum(axis=(2, 3)).argmin(axis=1)
    assert (found.labels[points[defined]] == nearest).mean() > 0.999
    assert done[0] < done[-1] == 1


def test_trimming_drops_the_farthest_30_per_cent():
    rows = np.array([1, 2, 3, 4, 5, 6, 7, 40, -50, 60], dtype=float)[:, None]
    assert trimmed_mean(rows, 0.3) == [4]


def test_mutual_information_equals_scikit_learns_and_is_least_at_a_quarter_period():
    wave = through_pole(np.random.default_rng(0).normal(size=16_000), 0.99, 2 * np.pi / 24)
    levels = wave.argsort().argsort() // 1000
    assert mutual_information(wave)[3] == pytest.approx(mutual_info_score(levels[3:], levels[:-3]))
    assert mutual_information_delay(wave) == 6


def test_caos_method_gives_the_henon_map_its_two_dimensions():
    assert cao_dimension(henon_pair(0)[0], 1, 6) == 2


def test_only_minutes_led_by_low_alpha_are_selected():
    eeg = np.concatenate([tone(hz, 60) for hz in (11, 9, 6, 9)])[:-200] + noise(2, 47_800) / 3
    assert list(low_alpha_minutes(eeg, 200)[6000::12_000]) == [False, True, False, False]


@pytest.mark.parametrize(
    ("eeg", "reason"),
    [(noise(1, 999), "two channels"), (noise(2, 242), "243"), (noise(2, 999) * [[1], [0]], "flat")],
)
def test_unsuitable_input_gets_a_reason(eeg, reason):
    with pytest.raises(UnsuitableError, match=reason):
        find_macrostates(Similarity(eeg))
