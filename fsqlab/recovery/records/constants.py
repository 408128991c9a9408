"""The limits and calibrated constants of tone finding.

A *bin* is one cycle over the record. A *nat* is a fall of 2 in χ², measured against the local noise level.
The calibrated values were set on the synthetic records of `fsqlab.studies.records`, and
benchmarks/bench_records.py measures what they achieve.
"""

MIN_SAMPLES = 4
MAX_SAMPLES = 10_000_000
#: The widest band that is searched on uneven times, in bins.
MAX_BINS = 10_000_000
#: The longest envelope. It follows a tone that wanders over about 160 bins.
MAX_TERMS = 256
MAX_TREND_DEGREE = 24
MAX_ROUNDS = 200
#: After this many rounds, a search also ends once rounds × samples × lines passes about a minute's work.
MIN_ROUNDS, MAX_WORK = 12, 2e8

#: The chance that pure noise yields a tone, were its level known.
FALSE_ALARM = 0.003
#: A line that completes fewer cycles than this is part of the trend.
SLOWEST = 0.6
#: Lines within this many bins of each other are judged together.
NEIGHBOURHOOD = 3.0
#: A residual peak beside a line, of this many nats, has the line's shape looked at again.
SUSPICIOUS = 4.5
#: When k tones are asked for, it also needs this share of the power of the weakest of them.
NEGLIGIBLE = 0.1

# What each way of describing a neighbourhood must gain, in nats. Successive prices are 6 apart, so that noise
# promotes a description less than once in 300. Two close tones and a free parabola can be the same curve,
# and then the two tones win.
PRICE_OF_SIMPLE_ENVELOPE = 7.0
PRICE_OF_LINE = 13.0
PRICE_OF_FREE_ENVELOPE = 19.0
#: For each term past the third, when descriptions are compared. It makes a crowd of tones under about two
#: bins apart one line.
PRICE_OF_TERM = 4.0
#: For each term, when the length of an envelope or a trend is chosen. Noise alone gains 1.
WORTH_OF_TERM = 2.5

#: An envelope of more terms than this is long: its line is a hump in the spectrum, with skirts.
LONG = 20
#: A long envelope grows until a term would gain this share of its energy, or meets the broad noise.
FAITHFUL = 3e-6

#: Lines are fitted in one least-squares problem while its matrix has at most this many entries.
JOINT_ENTRIES = 1_500_000
#: A frequency is listed as an alias when the times confuse it with a tone at least this much (of 1).
ALIAS_HEIGHT = 0.5
#: An alias is a real rival when it fits within this many nats of the tone.
AMBIGUOUS = 5.0
