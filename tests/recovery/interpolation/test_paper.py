import numpy as np
import pytest

import fsqlab as fq
from fsqlab.recovery.filters import HFilter
from fsqlab.recovery.interpolation import paper
from fsqlab.recovery.interpolation.location import draw_shifts
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.examples import SIGNAL_KINDS, random_noise, random_tones
from fsqlab.signals.noise import Burst, Sum, WhiteNoise
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones

may_leave_structure = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")


def interpolate(x, **options):
    return fq.interpolate(x, **{"k": 4, "bandlimit": 1e6, "method": "paper", "rng": 0} | options)


def recover(x, *, k=4, seed=0, max_samples=None):
    reader = Reader(CountedSignal(x))
    found = paper.recover(reader, k, 1e6, 1.0, 0.1, 1e-6, 0.0, np.random.default_rng(seed), max_samples)
    return found, reader


def error(y, truth):
    return distance(y, truth, y.duration, n_points=500)


def bin_power(x, hashing):
    bins = paper.filter_into_bins(Reader(CountedSignal(x)), hashing, np.zeros(1))
    return (np.abs(bins) ** 2).mean(axis=(0, 1))


@pytest.mark.parametrize("kind", SIGNAL_KINDS)
def test_every_family_is_within_the_bound_and_mostly_under_half_the_noise(kind):
    ratios = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        k = (4, 4, 3, 2)[seed % 4]
        truth = random_tones(kind, k=k, rng=rng)
        g = random_noise("white", truth, snr_db=20, rng=rng)
        ratios.append(error(interpolate(Sum(truth, g), k=k, rng=rng), truth) / g.level)
    # Returning nothing would score 10, and losing one of four equal tones 5.
    assert max(ratios) <= 3 + np.sqrt(2)
    assert np.median(ratios) < 0.5


@pytest.mark.parametrize("bandlimit", [1e3, 1e12])
def test_every_heavy_cluster_gets_a_carrier(bandlimit):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        freqs = random_tones("well separated", k=4, bandlimit=bandlimit, rng=rng).freqs
        # The weakest has the noise's energy, so the bound would hold without it.
        x = Sum(Tones(freqs, [1, 0.5j, -0.3, 0.1]), WhiteNoise(0.1, seed))
        carriers = interpolate(x, bandlimit=bandlimit, rng=rng).to_frame()["frequency"].to_numpy()
        assert np.abs(carriers - freqs[:, None]).min(axis=1).max() <= paper.REACH
        assert len(carriers) <= 8


def test_samples_grow_with_the_logarithm_of_the_band():
    counts = [interpolate(np.cos, k=1, bandlimit=band).n_samples for band in (1e4, 1e8, 1e12)]
    assert counts[2] - counts[1] == pytest.approx(counts[1] - counts[0], rel=0.25)
    assert counts[0] < counts[1] < 2.5 * counts[0]


@may_leave_structure
def test_a_shorter_range_is_not_hurt_by_noise_beyond_it():
    truth = Tones([-4e5, 123_456.7], [1, 1j])
    g = Burst(0.3, 123_456.7, 0.85, 1.0)
    for seed in range(3):
        whole, short = (interpolate(Sum(truth, g), k=2, shrink=c, rng=seed) for c in (0, 0.2))
        assert short.duration == 0.8
        assert error(short, truth) < 0.02 * distance(whole, truth, 0.8)


@may_leave_structure
def test_a_shorter_range_meets_the_smaller_factor():
    for seed, noise in enumerate(
        ["white", "burst", "burst at an end", "cancels a tone", "decoy tone", "chirp"]
    ):
        truth = random_tones("well separated", k=3, rng=seed)
        g = random_noise(noise, truth, snr_db=20, rng=seed + 10)
        y = interpolate(Sum(truth, g), k=3, shrink=0.1, rng=seed)
        assert y.sketch_times.max() <= y.duration == 0.9
        assert error(y, truth) <= (np.sqrt(2) + 0.1 + 0.1) * norm(g)


def test_it_keeps_the_papers_shape():
    truth = Tones([-3e5, 10.0, 10.4, 7e5], [1, 1, -1, 0.5])
    y = interpolate(Sum(truth, WhiteNoise(0.05)))
    assert len(y.rounds) == paper.HASHINGS
    assert all(np.array_equal(r.located.bins, np.arange(r.hashing.n_bins)) for r in y.rounds)
    assert len({cluster.degree for cluster in y.clusters}) == 1
    # A carrier is a located frequency to the last digit, so none has moved.
    assert {c.carrier for c in y.clusters} <= {f for r in y.rounds for f in r.located.freqs}
    planned = len(y.sketch_times) + sum(r.n_samples for r in y.rounds)
    assert np.isin(y.stages, ["sketch", "hash"]).sum() == planned
    np.testing.assert_array_equal(y.times[:planned], interpolate(np.cos).times[:planned])
    columns = np.hstack(
        [
            np.exp(2j * np.pi * c.carrier * y.sketch_times)[:, None]
            * np.polynomial.chebyshev.chebvander(2 * y.sketch_times - 1, c.degree)
            for c in y.clusters
        ]
    )
    roots, values = np.sqrt(y.sketch_weights), y.values[y.stages == "sketch"]
    plain = columns @ np.linalg.lstsq(columns * roots[:, None], values * roots)[0]
    np.testing.assert_allclose(y(y.sketch_times), plain, atol=1e-4)


def test_h_keeps_a_tone_out_of_distant_bins():
    rng = np.random.default_rng(0)
    for freq in rng.uniform(-1e6, 1e6, 20):
        hashing = paper.draw_paper_hashing(32, 1.0, rng)
        power = bin_power(Tones([freq], [1]), hashing)
        away = np.abs((np.arange(32) - hashing.position(freq) + 16) % 32 - 16)
        assert power[away <= 1].sum() > 0.1
        # With H = 1 the cut at the ends leaks about 1e-3 this far.
        assert power[away > 5].max() < 1e-6


@may_leave_structure
def test_without_h_a_weak_tone_is_lost_beside_a_strong_one(monkeypatch):
    def errors():
        pairs = [Tones([1e3 * seed, 1e3 * seed + 40], [1, 0.01]) for seed in range(6)]
        return np.array([error(interpolate(pair, k=2, rng=seed), pair) for seed, pair in enumerate(pairs)])

    assert errors().max() < 1e-5
    monkeypatch.setattr(HFilter, "tabulated", lambda self, t: np.ones_like(t))
    assert np.median(errors()) > 5e-3


def test_near_tones_never_share_a_bin_and_far_ones_about_once_in_b():
    rng = np.random.default_rng(1)
    hashings = [paper.draw_paper_hashing(16, 1.0, rng) for _ in range(1000)]

    def collisions(gap):
        return np.mean([len(set(h.bin_of([500.0, 500.0 + gap]))) == 1 for h in hashings])

    assert collisions(4 * paper.CLUSTER_WIDTH) == collisions(2 * 15 * paper.CLUSTER_WIDTH - 1e-6) == 0
    assert all(0.5 / 16 < collisions(gap) < 1.5 / 16 for gap in (1000.0, 1e6, 123_456_789.0))


@pytest.mark.parametrize("centre", [0.1, 0.5, 0.9])
def test_a_burst_is_located_wherever_it_sounds(centre):
    rng = np.random.default_rng(2)
    offsets = np.arange(4) - 1.5
    hits = 0
    for freq in rng.uniform(-9e5, 9e5, 20):
        burst = Tones(freq + offsets, np.hanning(6)[1:-1] * np.exp(-2j * np.pi * offsets * centre))
        hashing = paper.draw_paper_hashing(32, 1.0, rng)
        shifts = draw_shifts(hashing, 1e6, paper.SHIFT_RATIO, rng)
        bins = paper.filter_into_bins(Reader(CountedSignal(Sum(burst, WhiteNoise(0.15)))), hashing, shifts)
        hits += np.abs(paper.locate_every_bin(hashing, shifts, bins, 1e6).freqs - freq).min() < 1.5
    assert hits >= 18


def test_merging_keeps_what_two_lists_agree_on():
    lists = [
        (np.array([100.0, 110.0, 5e3]), np.array([1.0, 1e-4, 9.0])),
        (np.array([101.0, 111.0, -70.0]), np.array([2.0, 1e-4, 1e-4])),
        (np.array([-71.0]), np.array([2e-4])),
    ]
    # 5e3 is on one list only, and 110 is a side lobe of 101.
    assert paper.merge(lists, 1.0, 2, 8).tolist() == [101.0, -71.0]
    assert paper.merge(lists, 1.0, 1, 2).tolist() == [5e3, 101.0]


@pytest.mark.parametrize("delta", [1e-2, 1e-6, 1e-10])
def test_the_degree_is_the_least_that_matches_a_tone_within_reach(delta):
    u, weights = np.polynomial.legendre.leggauss(100)
    roots, tone = np.sqrt(weights / 2), np.exp(1j * np.pi * paper.REACH * u)

    def misfit(terms):
        fit = np.polynomial.legendre.Legendre.fit(u, tone, terms - 1, w=roots)
        return np.linalg.norm((fit(u) - tone) * roots)

    terms = paper.envelope_terms(delta)
    assert misfit(terms) <= delta < misfit(terms - 1)


def test_neighbouring_carriers_do_not_grow_huge_and_cancel():
    truth = Tones([1000.0, 1008.0, 1017.0, 1025.0], np.ones(4))
    y = interpolate(Sum(truth, WhiteNoise(0.2)))
    assert len(y.clusters) > 1
    assert y.clusters[0].amplitude < 5


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_a_real_signal_without_noise_comes_back_to_delta(scale):
    def x(t):
        return scale * (np.cos(2 * np.pi * 1234.5 * t) + 0.2 * np.sin(2 * np.pi * 77.7 * t))

    y = interpolate(x, bandlimit=1e4, duration=3.0)
    assert y.converged
    assert not np.iscomplexobj(y(0.5))
    assert error(y, x) < 1e-6 * scale


def test_silence_has_no_clusters():
    assert interpolate(np.zeros_like).clusters == ()


@pytest.mark.parametrize("budget", [1, 2, 5, 30, 150, 700, 3000, 7000])
def test_a_budget_is_never_exceeded_and_a_cut_is_reported(budget):
    found, reader = recover(
        Sum(random_tones("well separated", k=4, rng=0), WhiteNoise(0.2)), max_samples=budget
    )
    assert 0 < reader.signal.n_samples <= budget
    assert f"max_samples={budget}" in found.trouble
    if budget >= 3000:
        assert np.sqrt(found.fit.rss) * reader.scale < 0.25


def test_a_budget_that_suffices_changes_nothing():
    x = Tones([5e5], [1])
    free, reader = recover(x, k=1)
    capped, _ = recover(x, k=1, max_samples=reader.signal.n_samples)
    assert capped.trouble is None
    np.testing.assert_array_equal(capped.fit.coefficients, free.fit.coefficients)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 17}, "k must be at most 16"),
        ({"eps": 1e-3}, "eps must be at least 0.0039"),
        ({"bin_filter": "short"}, "bin_filter must be 'paper'"),
        ({"method": "fast"}, "method must be"),
    ],
)
def test_what_it_cannot_do_is_refused_before_any_read(options, message):
    x = CountedSignal(np.cos)
    with pytest.raises(ValueError, match=message):
        interpolate(x, **options)
    assert x.n_samples == 0
