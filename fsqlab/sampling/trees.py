"""Draw one of n vectors in proportion to a quadratic form vᴴAv, for a matrix A that keeps changing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.support import checks
from fsqlab.support.types import Array

MAX_TREE_BYTES = 2**31
_BLOCK_ENTRIES = 2**16


class Branch(NamedTuple):
    """One step down a tree: vectors `start` to `stop` are split at `middle`."""

    start: int
    middle: int
    stop: int
    left_probability: float
    went_left: bool


def weighted_vectors(vectors: ArrayLike, weights: ArrayLike | None) -> tuple[Array, Array]:
    """Checked (n, d) vectors, and their weights, which are all 1 unless given."""
    rows = checks.finite_array("vectors", vectors, allow_complex=True)
    if rows.ndim != 2 or not rows.size:
        raise ValueError(f"vectors must be non-empty, of shape (n, d); got shape {rows.shape}")
    shares = np.ones(len(rows)) if weights is None else checks.finite_array("weights", weights)
    if shares.shape != (len(rows),) or (shares < 0).any():
        raise checks.refuse("weights", weights, f"{len(rows):,} numbers of at least 0, one for each vector")
    return rows, shares


def quadratic_forms(vectors: Array, form: Array) -> Array:
    """vᴴ · form · v for each row v."""
    return np.einsum("ij,ij->i", (vectors @ form.T).view(float), vectors.view(float)).clip(min=0)


def _pick(masses: Array, rng: np.random.Generator) -> int:
    cumulative = np.cumsum(masses)
    return int(np.searchsorted(cumulative[:-1], rng.random() * cumulative[-1], side="right"))


def _packed(hermitian: Array) -> Array:
    """A Hermitian matrix as d² real numbers, which keep its inner products with others."""
    return (hermitian.real + hermitian.imag).ravel()


class Scan:
    """The slow, obvious sampler: every draw evaluates all n forms, in O(nd²) time.

    Parameters
    ----------
    vectors : array_like, shape (n, d)
    weights : array_like, shape (n,), optional
        The paper's α: vector i is drawn with probability proportional to αᵢ vᵢᴴ A vᵢ.
    """

    def __init__(self, vectors: ArrayLike, weights: ArrayLike | None = None) -> None:
        rows, shares = weighted_vectors(vectors, weights)
        self._vectors = np.ascontiguousarray(rows * np.sqrt(shares)[:, None], dtype=complex)

    @property
    def nbytes(self) -> int:
        """The memory held."""
        return self._vectors.nbytes

    def _form(self, form: ArrayLike) -> Array:
        matrix, d = checks.finite_array("form", form, allow_complex=True), self._vectors.shape[1]
        if matrix.shape != (d, d):
            raise ValueError(f"form must have shape ({d}, {d}); got shape {matrix.shape}")
        return matrix

    def _check_total(self, total: float) -> None:
        if not total > 0:
            raise ValueError("form must be positive semidefinite, and positive on at least one vector")

    def walk(self, form: ArrayLike, rng: np.random.Generator) -> tuple[int, list[Branch]]:
        """The index drawn for a positive semidefinite matrix, and the branches taken to reach it."""
        masses = quadratic_forms(self._vectors, self._form(form))
        self._check_total(masses.sum())
        return _pick(masses, rng), []


class Tree(Scan):
    """The paper's first structure: O(nd²) space and set-up, then O(d² log n) time for each exact draw.

    Each node holds Σ α vvᴴ over the vectors below it, so its share of the form is one inner product. Only
    left children are stored, in one array: a right child is its parent less its sibling. The last
    choice, between two vectors, is made from the vectors themselves, which halves the space.

    Examples
    --------
    >>> tree = Tree([[1, 0], [0, 1], [1, 1j]])
    >>> index, branches = tree.walk([[0, 0], [0, 1]], np.random.default_rng(0))
    >>> index, branches[0].left_probability
    (2, 0.5)
    """

    def __init__(self, vectors: ArrayLike, weights: ArrayLike | None = None) -> None:
        super().__init__(vectors, weights)
        n, d = self._vectors.shape
        self._leaf = leaf = self._leaf_size(d)
        n_leaves = -(-n // leaf)
        checks.integer("the tree's size in bytes", 8 * n_leaves * d * d, at_most=MAX_TREE_BYTES)
        self._sums = np.empty((n_leaves, d * d))
        step = max(1, _BLOCK_ENTRIES // d**2)
        for first in range(0, n_leaves, step):
            rows = self._vectors[first * leaf : (first + step) * leaf]
            leaves = np.pad(rows, ((0, -len(rows) % leaf), (0, 0))).reshape(-1, leaf, d)
            # For v = a + ib, the packed vvᴴ is a(a − b)ᵀ + b(a + b)ᵀ: one real product, written in place.
            a, b = leaves.real, leaves.imag
            out = self._sums[first : first + step].reshape(-1, d, d)
            np.matmul(np.hstack([a, b]).mT, np.hstack([a - b, a + b]), out=out)
        self._root = self._sums.sum(axis=0)
        # Row i becomes the sum over the widest aligned run of leaves that ends at leaf i.
        self._widths = [2**level for level in range((n_leaves - 1).bit_length())]
        for width in self._widths:
            parents = self._sums[2 * width - 1 :: 2 * width]
            parents += self._sums[width - 1 :: 2 * width][: len(parents)]

    def _leaf_size(self, d: int) -> int:
        return 2

    @property
    def nbytes(self) -> int:
        return super().nbytes + self._sums.nbytes

    def walk(self, form: ArrayLike, rng: np.random.Generator) -> tuple[int, list[Branch]]:
        matrix = self._form(form)
        packed, leaf, n = _packed(matrix), self._leaf, len(self._vectors)
        mass = float(self._root @ packed)
        self._check_total(mass)
        first, branches = 0, []
        for width, coin in zip(reversed(self._widths), rng.random(len(self._widths)).tolist(), strict=True):
            middle = first + width
            if middle >= len(self._sums):
                continue
            left = min(max(float(self._sums[middle - 1] @ packed), 0.0), mass)
            went_left = coin < left / mass
            stop = min((middle + width) * leaf, n)
            branches.append(Branch(first * leaf, middle * leaf, stop, left / mass, went_left))
            first, mass = (first, left) if went_left else (middle, mass - left)
        masses = quadratic_forms(self._vectors[first * leaf : (first + 1) * leaf], matrix)
        return first * leaf + _pick(masses, rng), branches


class BlockTree(Tree):
    """The paper's second structure: leaves of d vectors, so O(nd) space, and O(d³ + d² log n) for a draw."""

    def _leaf_size(self, d: int) -> int:
        return d


SAMPLERS: dict[str, type[Scan]] = {"scan": Scan, "tree": Tree, "block tree": BlockTree}
