"""The constants that sketching and regression run on, and what the paper would demand in their place.

`python -m benchmarks sketches estimate set_query` measures what they achieve.
"""

import math

#: The distortion of a sketch when no size and no accuracy is asked for, and of the sample-optimal estimate.
DEFAULT_DISTORTION = 0.5

#: Samples per tone and per 1/ε in `estimate` and `set_query`. The noise that reaches the fit has a mean
#: energy of k/m of the whole, so by Markov's inequality it passes ε in at most 1 case of 15. The rest of the
#: 10% that may fail pays for the sketch's distortion. A few spikes in time come close to this bound.
SAMPLES_PER_TONE = 15

#: RandBSS runs for this many times d/γ² rounds (measured for d from 4 to 64 and γ from 0.05 to 0.3) ...
BSS_ROUNDS = 1.55
#: ... and reaches a distortion of at least this many times γ, for all but the smallest d ...
BSS_DISTORTION = 1.3
#: ... and with fewer rounds than that allows, γ stays here, where the barriers still hold.
BSS_MAX_GAMMA = 0.9
#: A sketch to be distilled is this many times larger than the result, so that it adds little distortion.
POOL_FACTOR = 16

#: The default sketch is halved from one twice its size, up to this size and this size × dimension². Halving
#: costs about five times as much as drawing, and beyond these it seldom saves enough samples to pay.
MAX_HALVED = 10_000
MAX_HALVING_WORK = 1e8

#: A sketch that misses its distortion is redrawn larger by (distortion / ε) to this power, within these
#: bounds. Random samples would need the power 2, but stratified ones gain much faster and would overshoot.
GROWTH_POWER = 0.8
GROWTH_BOUNDS = (1.06, 3.0)
#: A draw that would take more than this share of the time left is sized to be the last: by the rate of
#: random samples, with this margin.
LAST_DRAW_SHARE = 0.25
LAST_DRAW_MARGIN = 1.25
#: In dozens of dimensions RandBSS takes between these multiples of `bss_size` rounds to reach a distortion.
BSS_FEWEST = 1.5
BSS_AMPLE = 2.3

MAX_SAMPLES = 2_000_000
#: The most samples × dimension in one sketch.
MAX_ENTRIES = 100_000_000
#: The most points × dimension that RandBSS chooses from. It holds about six copies.
MAX_BSS_ENTRIES = 20_000_000
MAX_BSS_ROUNDS = 200_000


def bss_gamma(dim: int, rounds: int) -> float:
    """The step γ with which RandBSS would stop by itself after about this many rounds."""
    return min(BSS_MAX_GAMMA, math.sqrt(BSS_ROUNDS * dim / rounds))


def bss_size(dim: int, eps: float) -> float:
    """About the fewest rounds in which RandBSS reaches a distortion."""
    return BSS_ROUNDS * dim * (BSS_DISTORTION / eps) * (BSS_DISTORTION / eps)


def paper_distilled_size(dim: int, eps: float) -> int:
    """The size of the paper's distilled sketch, which runs RandBSS at accuracy (ε/4)², so with γ = ε/12."""
    return math.ceil(BSS_ROUNDS * dim * (12 / eps) ** 2)
