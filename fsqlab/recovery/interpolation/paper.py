"""The paper's own interpolation algorithm (`thm:main_ours_better`), with its constants scaled down.

1. Window x by H, and split it into bins by G, under each of a fixed number of hashings.
2. Locate the one cluster in every bin.
3. Merge the hashings' lists into one list L of carriers.
4. Fit each carrier times a polynomial of one fixed degree, by one regression on one weighted sketch.

Nothing is subtracted between hashings, no carrier moves, and no time that is read depends on a value.
Widths are in cycles over the duration. docs/paper-method.md sets each constant beside the paper's.
"""

import math
from dataclasses import replace

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, energy, gram_eigenvalues
from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, Hashing
from fsqlab.recovery.interpolation.location import Located, draw_shifts, locate
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.recovery.interpolation.result import Recovery, Round
from fsqlab.sampling.families.base import distortion_of
from fsqlab.sampling.families.legendre import wave_series
from fsqlab.support.types import Array

# H is flat over the middle half, and falls to a half an eighth of the duration from each end.
H = HFilter(sharpness=8.0, extent=0.99, power=4)
# The paper's α and l for G. They cost no reads, since H is zero at the taps that overhang the duration.
G_TRANSITION, G_POWER = 0.25, 8
# The paper's Δ₀: a bin is 2 to 4 times as wide, and so holds the main lobe of a windowed tone.
CLUSTER_WIDTH = 2.0
# B = 0.8k/ε. At ε = 0.1 a tone then has a bin to itself in about nine hashings out of ten.
BINS_PER_TONE, MIN_BINS = 0.8, 16
# Noise gives a different false frequency each time, so two hashings that agree have found a cluster.
HASHINGS, VOTES = 5, 2
# Each of the locator's shifts is up to this many times the last.
SHIFT_RATIO = 5.0
# A carrier stands for every tone this near it: a bin's mean width.
REACH = 6.0
# A bin may be a carrier's side lobe if it has under this share of its power, times (REACH / distance)⁴.
SIDE_LOBE = 0.01
# L has room for 2k carriers, so that tones of the noise do not crowd out those of the signal. The time grows
# as the cube of its length, which is therefore capped.
CARRIERS_PER_TONE, MAX_CARRIERS = 2, 22
# A fit of n terms to m points keeps about 1.5 n/m of the noise's energy. Fewer points than at ε = 0.125 would
# not hold a full list's polynomials down.
POINTS_PER_TERM, MAX_EPS = 1.5, 0.125
# A budget may cut the bins, and the points for each term, this far.
FEWEST_BINS, FEWEST_POINTS_PER_TERM = 4, 4
# The regression's time grows as k³/ε, and its entries as k²/ε. These keep it under a minute and 4 GB.
MAX_K, MAX_ENTRIES = 16, 1.5e7

Plan = list[tuple[Hashing, Array]]


def recover(
    reader: Reader,
    k: int,
    bandlimit: float,
    duration: float,
    eps: float,
    delta: float,
    shrink: float,
    rng: np.random.Generator,
    max_samples: int | None = None,
) -> Recovery:
    """Run the four steps. The arguments are those of `interpolate`, which has checked them."""
    eps, terms = min(eps, MAX_EPS), envelope_terms(delta)
    _check_limits(k, eps, terms)
    n_bins = max(MIN_BINS, round(BINS_PER_TONE * k / eps))
    most_carriers = min(CARRIERS_PER_TONE * k, MAX_CARRIERS)
    n_points = math.ceil(POINTS_PER_TERM * k * terms / eps)
    plan, trouble = _draw_plan(n_bins, bandlimit, duration, rng), None
    if max_samples is not None and (wanted := n_points + _reads(plan)) > max_samples:
        trouble = (
            f"needs about {wanted:,} samples for method='paper', and was cut to max_samples={max_samples}"
        )
        n_points = math.ceil(n_points * max_samples / wanted)
        plan = _draw_plan(max(FEWEST_BINS, n_bins * max_samples // wanted), bandlimit, duration, rng)
        while n_points + _reads(plan) > max_samples:
            plan.pop()

    # The sketch is read first only because it sets the reader's scale.
    sketch = reader.sketch(n_points, (1 - shrink) * duration, rng)
    rounds, lists, carriers, quietest = [], [], np.empty(0), 1.0
    unexplained = reader.scale * math.sqrt(energy(sketch.target))
    for hashing, shifts in plan:
        bins = filter_into_bins(reader, hashing, shifts)
        power = (np.abs(bins) ** 2).mean(axis=(0, 1))
        located = locate_every_bin(hashing, shifts, bins, bandlimit)
        lists.append((located.freqs, power[hashing.bin_of(located.freqs)]))
        # If a budget leaves no hashing to spare, a collision in one must not veto what another found.
        carriers = merge(lists, duration, VOTES if len(plan) > VOTES else 1, most_carriers)
        rounds.append(Round(hashing, shifts, reader.scale * np.sqrt(power), located, carriers, unexplained))
        quietest = min(quietest, power.min() * hashing.n_bins)

    fit = regress(sketch, carriers, terms, quietest)
    if rounds:
        left = reader.scale * math.sqrt(fit.rss)
        rounds[-1] = replace(rounds[-1], carriers=fit.carriers, residual_norm=left)
    return Recovery(fit, tuple(rounds), distortion_of(gram_eigenvalues(fit)), trouble)


def envelope_terms(delta: float) -> int:
    """The terms (degree + 1) of a polynomial that matches any tone within `REACH` of its carrier, to δ.

    That is the paper's degree O(TΔ + log 1/δ) (`lem:low_degree_approximates_concentrated_freq`).
    """
    energies = np.abs(wave_series(np.array([np.pi * REACH]), 100)[:, 0]) ** 2
    return int((np.cumsum(energies[::-1]) > delta**2).sum())


def draw_paper_hashing(n_bins: int, duration: float, rng: np.random.Generator) -> Hashing:
    """A random σ and b (`cla:PS15_hash_claims`), with taps across the duration and G at their middle."""
    step = duration / (n_bins * CLUSTER_WIDTH) * rng.uniform(1 / 4, 1 / 2)
    gaps, slack = divmod(duration / step - MAX_SHIFT, 1)
    taps = GFilter(n_bins, G_TRANSITION, G_POWER)(np.arange(gaps + 1) - gaps // 2)
    first = rng.random() * slack * step
    return Hashing(0.0, duration, step, rng.random() / step, first, taps, n_bins, 0.5 / (n_bins * step), H)


def filter_into_bins(reader: Reader, hashing: Hashing, shifts: Array) -> Array:
    """Step 1, HashToBins: each bin's signal z = (x·H) ∗ G, as (times, shifts, bins).

    G slides along the taps, half of `n_bins` at a time. Each bin's own centre frequency is taken out of z.
    """
    times = hashing.times(shifts)
    values = reader.read("hash", times)
    places = np.arange(len(hashing.taps))
    slid = GFilter(hashing.n_bins, G_TRANSITION, G_POWER)(places - places[:: hashing.n_bins // 2, None])
    return np.array([replace(hashing, taps=taps).fold(times, values) for taps in slid])


def locate_every_bin(hashing: Hashing, shifts: Array, bins: Array, bandlimit: float) -> Located:
    """Step 2, FrequencyRecovery1Cluster (`lem:findfrequency`): z(t + β)/z(t) turns by 2πfβ.

    The paper draws t where |z|² is large. Summing z(t + β) z̄(t) weights every t in that way at once, so a
    cluster is heard wherever in the duration it sounds.
    """
    turned = (bins * bins[:, :1].conj()).sum(axis=0)
    # Shifts of less than a step tell which alias of its bin a cluster is. Only the likeliest reading is kept.
    located = locate(hashing, shifts, turned, np.arange(hashing.n_bins), bandlimit)
    likeliest = located.steps[-1].freqs[hashing.bin_of(located.freqs), 0]
    centres = located.freqs[np.abs(located.freqs - likeliest) * hashing.step <= 0.5]
    # A shift of many steps, from one place of G to the next, tells where in the bin it lies.
    turns = np.angle((bins[1:] * bins[:-1].conj()).sum(axis=(0, 1))) / (2 * np.pi)
    within = np.clip(turns / (hashing.n_bins // 2), -0.499 / hashing.n_bins, 0.499 / hashing.n_bins)
    return replace(located, freqs=centres + within[hashing.bin_of(centres)] / hashing.step)


def merge(lists: list[tuple[Array, Array]], duration: float, votes: int, most: int) -> Array:
    """Step 3 (`thm:frequency_recovery_k_cluster_ours`): the frequencies on `votes` lists, strongest first.

    Each list holds one hashing's frequencies and their bins' power. A frequency is left out if a stronger
    carrier reaches it already, or if it may be a side lobe that H gives that carrier.
    """
    freqs, power = (np.concatenate(column) for column in zip(*lists, strict=True))
    around = freqs + np.array([[-REACH], [REACH]]) / duration
    agreeing = sum(np.not_equal(*np.searchsorted(np.sort(listed), around)) for listed, _ in lists)
    left = np.flatnonzero(agreeing >= votes)
    kept: list[int] = []
    while len(left) and len(kept) < most:
        kept.append(strongest := left[power[left].argmax()])
        reaches = np.abs(freqs[left] - freqs[strongest]) * duration / REACH
        left = left[(reaches > 1) & (power[left] * reaches**4 > SIDE_LOBE * power[strongest])]
    return freqs[kept]


def regress(sketch: Samples, carriers: Array, terms: int, noise_energy: float) -> ClusterFit:
    """Step 4 (`lem:magnitude_recovery_for_CKPS`): weighted least squares for every carrier's polynomial.

    The polynomials of neighbouring carriers span nearly the same signals. A ridge as small as the noise's
    share in one coefficient keeps them from growing huge and cancelling.
    """
    room = len(sketch.times) // FEWEST_POINTS_PER_TERM
    carriers = carriers[:room]
    each = np.full(len(carriers), min(terms, room // max(1, len(carriers))))
    return ClusterFit(sketch, carriers, each, np.full(len(carriers), noise_energy / len(sketch.times)))


def _draw_plan(n_bins: int, bandlimit: float, duration: float, rng: np.random.Generator) -> Plan:
    hashings = [draw_paper_hashing(n_bins, duration, rng) for _ in range(HASHINGS)]
    return [(hashing, draw_shifts(hashing, bandlimit, SHIFT_RATIO, rng)) for hashing in hashings]


def _reads(plan: Plan) -> int:
    return sum(len(hashing.taps) * len(shifts) for hashing, shifts in plan)


def _check_limits(k: int, eps: float, terms: int) -> None:
    if k > MAX_K:
        raise ValueError(
            f"k must be at most {MAX_K} for method='paper'; got {k}. The default method takes more"
        )
    smallest = POINTS_PER_TERM * CARRIERS_PER_TONE * (k * terms) ** 2 / MAX_ENTRIES
    if eps < smallest:
        raise ValueError(
            f"eps must be at least {1.05 * smallest:.2g} for method='paper' at k={k}; got {eps:g}"
        )
