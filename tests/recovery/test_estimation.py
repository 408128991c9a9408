import numpy as np
import pytest

import fsqlab as fq
from fsqlab.sampling.families import MixedFamily
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance
from fsqlab.studies.estimation import SHAPES, estimate_trial


@pytest.mark.parametrize("noise", SHAPES)
@pytest.mark.parametrize(("signal", "d"), [("well separated", 1), ("tight cluster", 1), ("close pairs", 2)])
def test_the_error_is_within_one_plus_eps_of_the_noise(signal, d, noise):
    rows = [estimate_trial(seed=seed, signal=signal, noise=noise, k=4, d=d, eps=0.2) for seed in range(10)]
    assert np.mean([row["ratio"] <= 1.2 for row in rows]) >= 0.9
    assert {row["n_samples"] for row in rows} == {15 * 4 * 5}
    if noise == "inside":
        assert rows[0]["ratio"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("d", [1, 2])
def test_the_sample_optimal_method_reads_a_few_samples_a_tone(d):
    options = {"signal": "close pairs", "noise": "mixed", "k": 4, "d": d, "method": "sample-optimal"}
    rows = [estimate_trial(seed=seed, **options) for seed in range(10)]
    assert max(row["n_samples"] for row in rows) <= 24 * 4
    assert max(row["ratio"] for row in rows) <= 2
    # Crowded tones are where uniform times would need k² samples, and a careless sketch would miss the ends.
    crowd = np.squeeze(np.outer(0.1 * np.arange(8), np.ones(d)))
    for seed in range(3):
        y = fq.estimate(fq.Tones(crowd, np.ones(8)), crowd, method="sample-optimal", rng=seed)
        assert y.n_samples <= 24 * 8
        assert y.sketch.distortion <= 0.5


@pytest.mark.parametrize(("sampler", "d"), [("weighted", 1), ("uniform", 2)])
def test_the_papers_own_samplers_keep_the_guarantee_with_more_samples(sampler, d):
    options = {"signal": "tight cluster", "noise": "mixed", "k": 4, "d": d, "sampler": sampler}
    rows = [estimate_trial(seed=seed, **options) for seed in range(5)]
    assert all(row["ratio"] <= 1.1 and row["n_samples"] > 600 for row in rows)


@pytest.mark.parametrize("method", ["high-accuracy", "sample-optimal"])
@pytest.mark.parametrize("basis", [0.7, [[1.0, 0.2], [0.3, 0.9]], [[1.0, 0.0, 1.0], [0.0, 1.0, 0.5]]])
def test_rough_frequencies_and_a_lattice_give_the_true_tones(basis, method):
    rng = np.random.default_rng(0)
    freqs = np.array([[3, -40], [500, 2]]) @ basis if np.ndim(basis) else np.array([3, 500]) * basis
    truth, rough = fq.Tones(freqs, [1.0, 2j]), freqs + rng.uniform(-0.4, 0.4, freqs.shape)
    x = CountedSignal(truth)
    r = fq.estimate(x, rough, duration=2.0, lattice=basis, radius=0.9, method=method, rng=rng)
    strong = r.tones.select(np.abs(r.tones.amplitudes) > 1e-8)
    np.testing.assert_allclose(strong.freqs, truth.freqs)
    np.testing.assert_allclose(strong.amplitudes, truth.amplitudes, atol=1e-9)
    assert len(r.tones) > 2
    assert r.n_samples == x.n_samples == len(r.sketch.times)


def test_polynomial_envelopes_are_estimated_too():
    def truth(t):
        return (1 - 3 * t * t) * np.exp(2j * np.pi * 5e5 * t) + t

    r = fq.estimate(Sum(truth, WhiteNoise(0.5)), MixedFamily([0, 5e5], [2, 3]), rng=0)
    assert distance(r, truth) < 0.15 * 0.5
    assert r.residual == pytest.approx(0.5, rel=0.1)
    assert "coordinate" in r._repr_html_()


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_of_the_signal_does_not_matter(scale):
    r = fq.estimate(fq.Tones([1.0, 9e11], [scale, scale]), [1.0, 9e11], rng=0)
    np.testing.assert_allclose(r.tones.amplitudes / scale, 1)
    assert r.residual < 1e-9 * scale


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": [1, 2]}, "callable"),
        ({"x": lambda t: t * np.nan}, "finite"),
        ({"x": lambda t: t[1:]}, "shape"),
        ({"freqs": [1, 1]}, "distinct"),
        ({"eps": 0}, "eps"),
        ({"eps": 1e-320}, "limited to"),
        ({"method": "fast"}, "method"),
        ({"lattice": 1.0}, "together"),
        ({"lattice": 10.0, "radius": 0.1}, "holds 0"),
        ({"lattice": 1.0, "radius": 1000}, "512"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fq.estimate(**{"x": np.cos, "freqs": [1.0, 2.0]} | options)
