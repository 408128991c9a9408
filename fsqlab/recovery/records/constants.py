"""The limits of tone finding, and the constants that several stages share.

The stages work on times from 0 to 1. A frequency is then in *bins*, or cycles over the record, and a decay
rate is in e-foldings over the record. A *power* is a height in the periodogram, where white noise has its
variance as its mean. A fall in power, over the noise level, is a rise in log-likelihood.
"""

MIN_SAMPLES = 4
MAX_SAMPLES = 10_000_000
MAX_GROUPS = 1000
#: The widest band that is searched on uneven times, in bins.
MAX_BINS = 10_000_000
#: The longest envelope. It follows a line that covers about 230 bins.
MAX_TERMS = 256
MAX_TREND_DEGREE = 24
MAX_ROUNDS = 60

#: The chance that pure noise yields a tone.
FALSE_ALARM = 0.005
#: A line that completes fewer cycles than this is part of the trend.
SLOWEST = 0.6
