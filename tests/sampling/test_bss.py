import numpy as np
import pytest

import fsqlab as fq
from fsqlab.sampling import calibration
from fsqlab.sampling.balance import Balance, measure_balance
from fsqlab.sampling.bss import rand_bss
from fsqlab.sampling.families import MixedFamily
from fsqlab.sampling.sketches import Sketch, distil
from fsqlab.sampling.trees import SAMPLERS

TIMES = np.linspace(0, 1, 300)
WAVES = np.exp(2j * np.pi * np.outer(TIMES, [0, 0.3, 0.7, 5]))
SHARES = (1 + TIMES) / (1 + TIMES).sum()


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_rand_bss_is_well_balanced_in_few_rounds(sampler):
    for seed in range(8):
        trace = rand_bss(WAVES, SHARES, eps=0.4, sampler=sampler, rng=seed)
        assert len(trace.rounds) == pytest.approx(calibration.BSS_ROUNDS * 4 * 9 / 0.4, rel=0.15)
        chosen = WAVES[trace.indices]
        grams = WAVES.conj().T * SHARES @ WAVES, chosen.conj().T * trace.weights @ chosen
        distortion = np.abs(np.linalg.eigvals(np.linalg.solve(*grams)) - 1).max()
        balance = measure_balance(trace)
        assert balance.distortion == pytest.approx(distortion)
        assert distortion < 2.5 * trace.gamma
        assert balance.eps <= 0.4
        depth = max(len(step.branches) for step in trace.rounds)
        assert (
            depth
            == {"scan": 0, "tree": np.ceil(np.log2(300 / 2)), "block tree": np.ceil(np.log2(300 / 4))}[
                sampler
            ]
        )


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_each_round_follows_the_papers_formulas(sampler, monkeypatch):
    drawn_from, walk = [], SAMPLERS[sampler].walk
    monkeypatch.setattr(
        SAMPLERS[sampler], "walk", lambda self, form, rng: drawn_from.append(form) or walk(self, form, rng)
    )
    trace = rand_bss(WAVES, SHARES, eps=0.9, sampler=sampler, rng=0)
    gamma, total, eye = 0.9**0.5 / 3, np.zeros((4, 4), dtype=complex), np.eye(4)
    lower, upper = -8 / gamma, 8 / gamma
    for j, step in enumerate(trace.rounds):
        assert (step.lower_barrier, step.upper_barrier) == pytest.approx((lower, upper))
        assert upper - lower < 32 / gamma
        np.testing.assert_allclose(step.eigenvalues, np.linalg.eigvalsh(total), atol=1e-9)
        assert lower < step.eigenvalues[0] <= step.eigenvalues[-1] < upper
        form = np.linalg.inv(upper * eye - total) + np.linalg.inv(total - lower * eye)
        assert step.potential == pytest.approx(np.trace(form).real)
        np.testing.assert_allclose(drawn_from[j], form, atol=1e-9)
        assert trace.tilt(j) @ SHARES == pytest.approx(1)
        assert trace.weights[j] == pytest.approx(trace.alphas[j] / trace.tilt(j)[step.index])
        total += step.scale * np.outer(trace.vectors[step.index], trace.vectors[step.index].conj())
        lower, upper = (
            lower + gamma / step.potential / (1 + gamma),
            upper + gamma / step.potential / (1 - gamma),
        )
    assert upper - lower >= 32 / gamma
    assert trace.mid == pytest.approx(16 / gamma / (1 / (1 - gamma) - 1 / (1 + gamma)), rel=0.03)
    assert len(trace.to_frame()) == len(trace.rounds)


def test_independent_draws_are_balanced_in_proportion_to_their_condition_number():
    family = MixedFamily([0.0], 6)
    found = {
        m: measure_balance(fq.sketch(family, n_samples=600, method=m, rng=0))
        for m in ("uniform", "independent", "weighted")
    }
    assert found["uniform"].influence == pytest.approx(36 / 600)
    assert found["independent"].influence == pytest.approx(6 / 600, rel=0.05)
    assert found["weighted"].influence == pytest.approx(6 * (1 + np.log(6)) / 600)
    assert all(b.alpha_sum == pytest.approx(1) and b.eps == 2 * b.influence for b in found.values())
    assert found["uniform"].distortion == fq.sketch(family, n_samples=600, method="uniform", rng=0).distortion
    # Either condition alone can decide.
    assert Balance(distortion=5.0, alpha_sum=1.0, influence=0.01).eps == 0.25
    assert Balance(distortion=0.0, alpha_sum=1.3, influence=0.01).eps == np.inf


@pytest.mark.parametrize(
    "options",
    [
        {"freqs": [3, 40, 41], "shape": 5000, "method": "uniform"},
        {"freqs": [0, 0.1, 0.2], "method": "weighted"},
    ],
)
def test_two_samplers_composed_are_well_balanced(options):
    for seed in range(5):
        pool = fq.sketch(**options, n_samples=400, rng=seed)
        kept = distil(pool, 120, rng=seed)
        first, second, both = map(measure_balance, (pool, kept.source.trace, kept))
        assert 1 + both.distortion <= (1 + first.distortion) * (1 + second.distortion)
        # No distribution has a condition number under the dimension.
        assert 3 / 120 * (1 - first.distortion) <= both.influence <= second.influence * (1 + first.distortion)
        assert both.eps <= 2 * max(first.eps, second.eps)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rand_bss(WAVES), "exactly one"),
        (lambda: rand_bss(WAVES, eps=1e-9), "eps"),
        (lambda: rand_bss(WAVES[:3], eps=0.5), "only 3"),
        (lambda: rand_bss(WAVES, 0 * SHARES, eps=0.5), "only 0"),
        (lambda: rand_bss(WAVES, -SHARES, eps=0.5), "weights"),
        (lambda: measure_balance(Sketch(MixedFamily([0.0]), [0.5], [1.0])), "sampler"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
