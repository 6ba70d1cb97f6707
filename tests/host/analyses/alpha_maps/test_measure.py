import zafu
from tests.host.files.signals import noise_uv, raw_of


def test_without_alpha_the_incidence_is_zero_and_there_are_no_clusters():
    found = zafu.alpha_maps(zafu.Recording(raw_of(noise_uv(8, 40)), sections="a=0-20,b=20-"))
    assert list(found.regions.incidence) == [0] * 8
    assert "clusters" not in found.tables
    assert not found.plot()  # a figure would show nothing
