import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsqlab.signals.lattice import Lattice


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(0, 2), st.floats(0, 3))
def test_every_search_agrees_with_brute_force_and_obeys_the_bounds(seed, rank, spare, radius):
    rng = np.random.default_rng(seed)
    plain = np.eye(rank, rank + spare) + rng.uniform(-0.2, 0.2, (rank, rank + spare))
    skew = np.eye(rank) + np.triu(rng.integers(-9, 10, (rank, rank)), 1)
    lattice, centre = Lattice(skew @ plain), rng.uniform(-1, 1, (1, rank + spare))
    every = (np.indices((21,) * rank).reshape(rank, -1).T - 10) @ plain
    distances = np.linalg.norm(every - centre, axis=1)
    found = np.linalg.norm(lattice.points_near(centre, radius) - centre, axis=1)
    np.testing.assert_allclose(np.sort(found), np.sort(distances[distances <= radius]))
    np.testing.assert_allclose(lattice.nearest(centre)[0], every[distances.argmin()], atol=1e-9)
    assert lattice.shortest_length == pytest.approx(np.sort(np.linalg.norm(every, axis=1))[1])
    assert lattice.gram_schmidt_bound <= lattice.shortest_length * (1 + 1e-9)
    assert lattice.covolume == pytest.approx(np.sqrt(np.linalg.det(plain @ plain.T)))
    for basis in (lattice, Lattice(plain)):
        assert len(found) <= min(basis.spectral_bound(radius), basis.volume_bound(radius))


def test_gauss_circle_counts_and_the_e8_kissing_number():
    assert [len(Lattice(np.eye(2)).points_near([[0, 0]], r)) for r in (1, 5, 10, 100)] == [5, 81, 317, 31417]
    e8 = np.eye(8) - np.eye(8, k=-1)
    e8[0, 0], e8[7] = 2, 0.5
    assert len(Lattice(e8).points_near(np.zeros((1, 8)), 2**0.5)) == 1 + 240


def test_a_ball_on_the_line_holds_one_plus_twice_radius_over_spacing():
    assert len(Lattice(0.1).points_near([0.7], 0.3)) == 7 == round(Lattice(0.1).spectral_bound(0.3))


def test_the_bounds_are_nearly_attained_by_square_cells():
    square = Lattice(np.eye(2))
    count = len(square.points_near([[0, 0]], 100))
    assert count <= square.volume_bound(100) < 1.05 * count
    # The spectral bound counts the square around the ball.
    assert square.spectral_bound(100) == pytest.approx(4 / np.pi * count, rel=0.02)
    assert Lattice(np.diag([3.0, 0.7])).gram_schmidt_bound == pytest.approx(0.7)


def test_one_point_is_certain_only_below_half_the_shortest_vector():
    # A long basis for the lattice of (1, 0) and (0.5, 2).
    lattice = Lattice([[3.5, 2.0], [4.5, 2.0]])
    assert len(lattice.points_near([[0.5, 0]], 0.6 * lattice.shortest_length)) == 2
    centres = np.random.default_rng(0).uniform(-2, 2, (100, 1, 2))
    assert max(len(lattice.points_near(c, 0.499 * lattice.shortest_length)) for c in centres) == 1


def test_overlapping_and_distant_balls():
    assert Lattice(1).points_near([0.4, 0.6, 1e12], 1).tolist() == [0, 1, 1e12 - 1, 1e12, 1e12 + 1]
    assert Lattice(1).points_near([0.5], 0.1).shape == (0,)
    assert Lattice(0.1).points_near([0.3], 0) == pytest.approx([0.3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Lattice(0), "independent"),
        (lambda: Lattice([[1, 2], [2, 4]]), "independent"),
        (lambda: Lattice([[1], [2]]), "independent"),
        (lambda: Lattice([1, 2]), "rows"),
        (lambda: Lattice(np.eye(25)), "rank"),
        (lambda: Lattice(np.eye(2)).points_near([1, 2], 1), "match the lattice"),
        (lambda: Lattice(np.eye(3)).points_near([[0, 0, 0]], 1e9), "1,000,000"),
        (lambda: Lattice(1e-9).nearest([1e12]), "freqs"),
    ],
)
def test_bad_lattices_and_huge_balls_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
