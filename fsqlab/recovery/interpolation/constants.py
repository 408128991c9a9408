"""The calibrated constants of `interpolate`.

The paper's own constants cannot be run (see `fsqlab.recovery.filters.paper_constants`). These come from the
reasoning given beside each, and were then checked on the families of `fsqlab.signals.examples`, with other
seeds than those that `benchmarks/bench_interpolate.py` reports. Frequencies are in cycles over the duration.
"""

from fsqlab.recovery.filters import HFilter

# A larger ε counts as this: with fewer points, k equal tones would pass for noise even when there is none.
MAX_EPS = 0.125

# The sketch. A fit of n terms to m points keeps about 1.5 n/m of the noise's energy, so 2n/ε points meet ε.
SKETCH_BASE = 160
SKETCH_PER_TERM = 2.0
# The terms of an envelope have no frequency to fit, and need half as many points.
SKETCH_PER_EXTRA_TERM = 1.0
MAX_DISTORTION = 0.6
MAX_DOUBLINGS = 3
# The search stops at this share of δ‖x‖, which leaves room for the points that it did not see.
GOAL_SHARE = 0.3

# The survey. With 2.4k/ε taps, one of k equal tones at 0 dB stands 12 times above the floor when ε = 0.1.
SURVEY_BASE = 48
SURVEY_PER_TONE = 2.4
# A peak that noise would reach with the first chance gets a further shift; with the second it is sure.
DOUBTFUL_CHANCE = 0.1
SURE_CHANCE = 2e-4
MAX_SURVEY_SHIFTS = 3
# Several weak tones can share a bin in phase, so one shift is sure only of a peak this many times taller.
ONE_SHIFT_MARGIN = 2.0
# The paper's heaviness, about ε/k of the noise's energy: a tone is heavy above this over the survey's taps.
HEAVY_TAPS = 7.5
# The fit keeps somewhat less than that, so that a tone which was worth a round is not then thrown away.
KEPT_TAPS = 5.5
# Once the search must stop, a peak with this share of the residual is reported as structure left in it.
REPORTED_SHARE = 0.1
# Peaks under this share of the tallest may be its side lobes, and wait for the next round.
PEAK_RANGE = 1 / 16
# While the fit explains less than this share of the energy, the survey doubles, up to three times.
LITTLE_EXPLAINED = 0.4
MAX_SURVEY_GROWTH = 8

# Hashing. This many taps for each tone leave about two tones in three without a collision.
TAPS_PER_TONE = 4.5
MIN_TAPS = 10
# The power wanted of a tone over the noise in its bin. Each shift is RATIO_GAIN · √(that SNR) times the last.
# In 100 trials each, a lone tone was always located at SNR 8 with ratio 6 and at SNR 30 with ratio 8, and 82
# times at SNR 8 with ratio 8.
BIN_SNR = 11.0
RATIO_GAIN = 1.6
MIN_RATIO = 2.6
MAX_RATIO = 8.0
BEAM_WIDTH = 6
MIN_COHERENCE = 0.7
# As flat as the paper asks, since tones that cancel keep their energy at the very ends.
WINDOW = HFilter(sharpness=400.0, extent=0.999, power=4)
# The share of the duration that the paper's G spans, so that its middle can fall almost anywhere.
PAPER_SPAN = 0.4
# Its bins do not overlap, and one tone in four falls between two, so a fruitless hashing is tried again.
PAPER_ATTEMPTS = 3

# A stretch at an end gets a round of its own when it holds this share of the residual's energy.
END_SHARE = 0.2
END_TAPS = 24
END_RATIO = 3.6

# Model choice. Noise lowers m·ln(energy) by about 1.2 for each term fitted to it.
TERM_COST = 7.0
# A carrier is the best of many frequencies tried, so it costs this much on top of its terms.
CARRIER_COST = 5.0
# A sketch of this many points over a tone's SNR confirms it nearly always.
CONFIRMING_POINTS = 30.0
# Clusters nearer than this, beyond their own widths, may be replaced by one envelope.
GROUP_GAP = 2.5
# A cluster of tones within one cycle needs about this many further terms to reach δ = 1e-6.
LOOKAHEAD_TERMS = 14
MAX_TERMS = 200
# With k lone tones found, a residual under this share of the weakest is noise. If one of them is a decoy, a
# true tone may be left in that residual, and the error is then up to √1.15 ‖g‖.
SPENT_SHARE = 0.15

MAX_ROUNDS = 40
MAX_FAILED_ROUNDS = 3
