"""The calibrated constants of the adaptive search.

The paper's own constants cannot be run (see `fsqlab.recovery.filters.paper_constants`). These come from the
reasoning given beside each, and were then checked on the families of `fsqlab.signals.examples`, with other
seeds than those that `benchmarks/bench_interpolate.py` reports. Frequencies are in cycles over the duration.
"""

# A larger ε counts as this: with a narrower survey, k equal tones would pass for noise even when there is
# none.
MAX_EPS = 0.125
# The search stops at this share of δ‖x‖, which leaves room for the points that it did not see.
GOAL_SHARE = 0.3

# The sketch on which candidates are judged. With 8 points for each term, a fit to it keeps a fifth of the
# noise's energy, and a tone that is a tenth of the residual can be confirmed.
SKETCH_BASE = 24
SKETCH_PER_TERM = 8
# A signal that is zero at every point read may yet be a short pulse, so silence takes this many to believe.
SILENCE_POINTS = 2000
# The last regression. A fit of n tones to m points keeps about 1.5 n/m of the noise's energy, so 2.5 n/ε
# points meet ε with a margin. The further terms of an envelope have no frequency to fit, and need fewer.
POINTS_PER_TONE = 2.5
POINTS_PER_EXTRA_TERM = 1.0
# Noise that is not white is fitted on the sketch alone, with this many more points, so that a burst of a
# hundredth of the duration weighs about what it should.
UNEVEN_NOISE_POINTS = 160
MAX_DISTORTION = 0.6
MAX_DOUBLINGS = 3

# Combs. The pencil needs two taps for each tone, and a few more to measure the noise by.
TAPS_PER_TONE = 2
SPARE_TAPS = 6
# More taps save rounds. That pays where reads cost nothing, and beyond this many tones, since a refit's time
# grows as their cube.
HASTY_TAPS_PER_TONE = 4
HASTY_TONES = 100
# Peaks of an FFT need this many to leave about two tones in three without a collision.
BANDS_PER_TONE = 4.5
# Until a comb has measured the noise, it is taken to be 20 dB below the signal.
ASSUMED_SNR = 100.0
# The power wanted of a tone over the noise in its bin. Each shift is RATIO_GAIN · √(that SNR) times the last.
# In 100 trials each, a lone tone was always located at SNR 8 with ratio 6 and at SNR 30 with ratio 8, and 82
# times at SNR 8 with ratio 8.
BIN_SNR = 9.0
RATIO_GAIN = 1.6
MIN_RATIO = 2.6
MAX_RATIO = 12.0
# After each fruitless round the next has this many times the taps.
RETRY_GROWTH = 1.5
# The bins of the paper's G do not overlap, and one tone in four falls between two, so it gets more attempts.
PAPER_ATTEMPTS = 3
# A stretch of time that holds much of the residual gets a comb of its own, of this size and ratio.
STRETCH_TAPS = 24
STRETCH_RATIO = 4.0
# If no tones explain a stretch that holds this share, whatever else is left is the smaller part of the noise.
DOMINANT_SHARE = 0.6

# Under a budget the sketch takes at most this share until the search is over.
BUDGET_SKETCH_SHARE = 0.2
# A comb that the budget cannot afford first makes its shifts grow faster, up to this ratio.
BUDGET_RATIO = 40.0

# A short comb measures tones with less than this SNR in all too roughly to size a long one by, so a survey is
# read first.
WEAK_SNR = 0.6
# With all k tones found, nodes this faint in a comb are the error of the fit itself.
FIT_ERROR_SNR = 0.1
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
# Peaks under this share of the tallest may be its side lobes, and wait for the next round.
PEAK_RANGE = 1 / 16
# While the fit explains less than this share of the energy, the survey doubles, up to three times.
LITTLE_EXPLAINED = 0.4
MAX_SURVEY_GROWTH = 8

# Model choice. Noise lowers m·ln(energy) by about 1.2 for each term fitted to it.
TERM_COST = 7.0
# A carrier is the best of many frequencies tried, so it costs this much on top of its terms.
CARRIER_COST = 5.0
# A sketch of this many points over a tone's SNR confirms it nearly always.
CONFIRMING_POINTS = 24.0
# Clusters nearer than this, beyond their own widths, may be replaced by one envelope.
GROUP_GAP = 2.5
# A cluster of tones within one cycle needs about this many further terms to reach δ = 1e-6.
LOOKAHEAD_TERMS = 14
MAX_TERMS = 200
# With k lone tones found, a residual under this share of the weakest is noise. If one of them is a decoy, a
# true tone may be left in that residual, and the error is then up to √1.15 ‖g‖.
SPENT_SHARE = 0.15

MAX_ROUNDS = 40
MAX_FAILED_ROUNDS = 4
MAX_FAILED_STRETCHES = 2
