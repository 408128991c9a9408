import numpy as np
import pytest
from scipy.integrate import quad

from fsqlab.recovery.filter_properties import g_properties, h_properties
from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.signals.adversary import Attack
from fsqlab.signals.tones import Tones


def failing(properties):
    return [found.name for found in properties if not found.holds]


def test_h_is_the_convolution_that_defines_it():
    h = HFilter(sharpness=10.0, extent=0.9, power=4)
    for t in (0.0, 0.3, 0.36, 0.42, 0.7):
        direct = quad(lambda s, t=t: np.sinc(10 * (t / 0.9 - s)) ** 4, -0.4, 0.4, limit=200)[0]
        # The area of sinc⁴ is 2/3.
        assert h(t) == pytest.approx(direct * 10 / (2 / 3), rel=1e-7)


def test_the_spectrum_of_h_is_its_fft_and_its_table_is_close():
    h = HFilter()
    t = np.fft.fftfreq(8192) * 4
    np.testing.assert_allclose(
        np.fft.fft(h(t)).real * 4 / 8192, h.spectrum(np.fft.fftfreq(8192, 4 / 8192)), atol=1e-12
    )
    inside = t[np.abs(t) <= 0.5]
    np.testing.assert_allclose(h.tabulated(inside), h(inside), atol=1e-4)


def test_the_spectrum_of_g_is_the_response_of_its_taps():
    g = GFilter(n_bins=6, transition=0.4, power=6)
    taps, f = g.taps(), np.linspace(0, 0.3, 50)
    response = np.cos(2 * np.pi * np.outer(f, np.arange(len(taps)) - len(taps) // 2)) @ taps
    np.testing.assert_allclose(response, g.spectrum(f), atol=1e-9)


@pytest.mark.parametrize("h", [HFilter(), HFilter(200.0, 0.99, 8), HFilter(100.0, 0.97, 16)])
def test_h_has_its_six_properties(h):
    found = h_properties(h, Tones([3.0, 40.2, 1e6], [1, 1j, 2]), eps=0.15, delta=1e-5)
    assert len(found) == 6
    assert failing(found) == []


def test_each_property_of_h_is_measured():
    class Understated(HFilter):
        bandwidth = 20.0

    h = HFilter(sharpness=10.0, extent=0.9, power=4)
    found = {p.name: p.measured for p in h_properties(h, Tones([7.0], [1]))}
    assert found["H I"] == pytest.approx(1 - h(h.flat_edge), rel=1e-3)
    assert h(0.5) / h.tail_bound(0.5) <= found["H III"] <= 1
    assert found["H V"] == pytest.approx(2 * quad(lambda t: h(t) ** 2, 0.5, 2, limit=200)[0], rel=0.02)
    assert found["H VI"] == pytest.approx(1 - 2 * quad(lambda t: h(t) ** 2, 0, 0.5)[0], rel=0.02)
    assert "H IV" in failing(h_properties(Understated(10.0, 0.9, 4)))


def test_a_blunt_h_fails_where_it_should():
    assert failing(h_properties(HFilter(power=2), delta=1e-5)) == ["H I"]
    spike, _ = Attack(k=6, group_size=6, spacing=0.1, shape="spike at an end").draw(0)
    assert "H VI" in failing(h_properties(HFilter(), spike, eps=0.5))
    assert "H V" in failing(h_properties(HFilter(power=2), spike))


@pytest.mark.parametrize(("power", "ripple"), [(4, 1.5e-3), (8, 3.2e-6)])
@pytest.mark.parametrize(("n_bins", "transition"), [(2, 0.9), (16, 0.5), (25, 0.1)])
def test_g_has_its_five_properties_and_no_better(n_bins, transition, power, ripple):
    g = GFilter(n_bins, transition, power)
    # One edge leaves this ripple. In a narrow pass band, those of both edges add.
    assert failing(g_properties(g, delta=2 * ripple)) == []
    assert failing(g_properties(g, delta=ripple / 10)) == ["G I", "G III"]


def test_the_printed_g_misses_its_own_pass_band():
    n_bins, alpha, power = 16, 0.2, 8

    def printed(f):
        half = np.pi / (4 * n_bins)
        return quad(lambda s: np.sinc(n_bins / (alpha * np.pi) * (f - s)) ** power, -half, half)[0]

    assert printed((1 - alpha) * np.pi / n_bins) / printed(0.0) < 1e-6


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda: HFilter(sharpness=0.5), "sharpness"),
        (lambda: HFilter(power=3), "even"),
        (lambda: GFilter(n_bins=1), "n_bins"),
        (lambda: GFilter(transition=1e-9), "transition"),
    ],
)
def test_bad_filters_are_refused(make, name):
    with pytest.raises(ValueError, match=name):
        make()


def test_the_properties_of_a_huge_g_are_refused():
    with pytest.raises(ValueError, match="taps of g"):
        g_properties(GFilter(2**18))
