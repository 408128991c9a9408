import numpy as np
import pytest
from scipy.stats import chisquare

from fsqlab.sampling.trees import SAMPLERS, BlockTree, Tree


def problem(n, d=3):
    rng = np.random.default_rng(n)
    vectors, root = (rng.normal(size=(rows, d)) + 1j * rng.normal(size=(rows, d)) for rows in (n, d - 1))
    weights, form = rng.uniform(0.2, 1, n), root.conj().T @ root
    masses = weights * np.array([np.vdot(v, form @ v).real for v in vectors])
    return vectors, weights, form, masses / masses.sum()


@pytest.mark.parametrize("name", SAMPLERS)
def test_draws_follow_the_quadratic_form(name):
    vectors, weights, form, exact = problem(14)
    sampler, rng = SAMPLERS[name](vectors, weights), np.random.default_rng(0)
    counts = np.bincount([sampler.walk(form, rng)[0] for _ in range(4000)], minlength=14)
    assert chisquare(counts, 4000 * exact).pvalue > 0.001


@pytest.mark.parametrize("tree", [Tree, BlockTree])
@pytest.mark.parametrize("n", [1, 2, 3, 7, 16, 17, 100])
def test_every_branch_has_exactly_its_share(tree, n):
    vectors, weights, form, exact = problem(n)
    sampler, rng = tree(vectors, weights), np.random.default_rng(0)
    for _ in range(60):
        index, branches = sampler.walk(form, rng)
        start, stop = 0, n
        for b in branches:
            assert (b.start, b.stop) == (start, stop)
            assert b.left_probability == pytest.approx(
                exact[start : b.middle].sum() / exact[start:stop].sum()
            )
            start, stop = (start, b.middle) if b.went_left else (b.middle, stop)
        assert start <= index < stop <= start + (2 if tree is Tree else 3)
        assert len(branches) <= np.ceil(np.log2(n))


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_vector_without_weight_is_never_drawn(name):
    vectors, _, form, _ = problem(10)
    sampler, rng = SAMPLERS[name](vectors, np.arange(10) % 3 == 1), np.random.default_rng(0)
    assert {sampler.walk(form, rng)[0] for _ in range(200)} == {1, 4, 7}
    with pytest.raises(ValueError, match="positive"):
        sampler.walk(np.zeros((3, 3)), rng)


def test_space_is_n_d_squared_and_n_d():
    vectors = np.ones((640, 32))
    assert Tree(vectors).nbytes >= 4 * 640 * 32**2
    assert BlockTree(vectors).nbytes <= 24 * 640 * 32
