"""The time and memory of the largest calls that the limits allow, each in a process of its own."""

import json
import subprocess
import sys

from benchmarks.harness import ROOT, Report, verdict

MAX_SECONDS, MAX_GB = 60, 4
SCRIPT = """
import json, resource, sys, time
import numpy as np
import fsqlab as fq
from fsqlab.recovery.net_search import net_search
from fsqlab.recovery.planning import plan
from fsqlab.recovery.snapping import spread
from fsqlab.sampling.bss import most_rounds, rand_bss
from fsqlab.sampling.families import MixedFamily, exponentials
from fsqlab.sampling.sketches import Sampler
from fsqlab.signals.examples import random_tones
from fsqlab.signals.lattice import Lattice
from fsqlab.signals.noise import Sum, WhiteNoise

rng = np.random.default_rng(0)
random, arange = rng.random, np.arange

def flat(t):
    return np.full(len(t), 1j)

def noisy(kind, k):
    return Sum(random_tones(kind, k=k, rng=0), WhiteNoise(0.1))

def largest(family, method="leverage"):
    sampler = Sampler(family, method)
    drawn = sampler.draw(sampler.limit, rng)
    return drawn.fit(flat(drawn.times))

start = time.process_time()
try:
    outcome = getattr(eval(sys.argv[1]), "n_samples", "done")
except ValueError:
    outcome = "refused"
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
print(json.dumps([outcome, time.process_time() - start, peak / 1e9]))
"""
CALLS = {
    "interpolation of 512 tones at the least eps": (
        "fq.interpolate(noisy('well separated', 512), k=512, bandlimit=1e12, eps=0.039, rng=0)"
    ),
    "interpolation of 512 tones in bursts": (
        "fq.interpolate(noisy('several bursts', 512), k=512, bandlimit=1e6, rng=0)"
    ),
    "interpolation of 22 tones at eps = 1e-4": (
        "fq.interpolate(noisy('40 dB spread', 22), k=22, bandlimit=1e12, eps=1e-4, rng=0)"
    ),
    "interpolation of pure noise at eps = 1e-4": (
        "fq.interpolate(WhiteNoise(1.0), k=2, bandlimit=1e6, eps=1e-4, rng=0)"
    ),
    "sparse FFT of a random walk, for 512 bins": "fq.sparse_fft((random(2**24) - 0.5).cumsum(), 512, rng=0)",
    "uniform sketch of 512 close tones": "fq.sketch(0.01 * arange(512), method='uniform')",
    "sketch of 512 tones to a distortion near the limit": "fq.sketch(1e9 * random(512), eps=0.12, rng=0)",
    "largest sketch and fit, a chain of 512 tones": "largest(exponentials(0.9 * arange(512)))",
    "largest sketch and fit, 2,048 functions": "largest(MixedFamily(1e6 * random(128), 16))",
    "largest sketch and fit, 4 tones in 64 dimensions": "largest(exponentials(random((4, 64))), 'uniform')",
    "largest sketch and fit, 36 close tones in a box": "largest(exponentials(0.1 * random((36, 3))))",
    "largest sketch and fit by RandBSS+, 10 tones": "largest(exponentials(random(10)), 'bss')",
    "sample-optimal estimate of 140 tones": (
        "fq.estimate(flat, 1e6 * random(140), method='sample-optimal', rng=0)"
    ),
    "basis of 4,096 functions that are nearly dependent": "MixedFamily(arange(512), 8)",
    "basis of 256 close pairs in 16 dimensions": (
        "exponentials(np.repeat(99 * random((256, 16)), 2, 0) + 1e-9 * random((512, 16)))"
    ),
    "longest RandBSS+ on 730,000 points, with the full tree": (
        "rand_bss(1j * random((730_000, 27)), n_rounds=most_rounds(730_000, 27, 'tree'), sampler='tree')"
    ),
    "set query of 512 bins from 2²⁶ entries": "fq.set_query(flat, arange(512), shape=2**40, eps=1.1445e-4)",
    "exact set query of a prime length near 2²⁶": (
        "fq.set_query(flat, arange(512), shape=2**26 - 5, eps=1e-6)"
    ),
    "plan of 10,000 times for 256 cosines": (
        "plan(1 + 0.9 * arange(256), duration=1, n_samples=10_000, real=True)"
    ),
    "plan of 512 times for 256 cosines": "plan(1 + 9 * arange(256), duration=1, n_samples=512, real=True)",
    "net search of 4,292,145 subsets": "net_search(flat, k=8, bandlimit=14, spacing=1, eps=1e-3)",
    "512 nearest points on a lattice of rank 24": (
        "Lattice(np.eye(24)).nearest(0.35 + 0.1 * random((512, 24)))"
    ),
    "512 tones spread to 10⁻¹²": "spread(fq.Tones(1e6 * random(512), np.ones(512)), gap=0.8, delta=1e-12)",
}


def run(call: str) -> list:
    done = subprocess.run([sys.executable, "-c", SCRIPT, call], stdout=subprocess.PIPE, check=True, cwd=ROOT)
    return json.loads(done.stdout)


def measure(report: Report) -> None:
    names = list(CALLS)[: 1 if report.quick else None]
    columns = ("call", "samples, or outcome", "seconds", "GB")
    rows = [dict(zip(columns, (name, *run(CALLS[name])), strict=True)) for name in names]
    met = all(row["seconds"] < MAX_SECONDS and row["GB"] < MAX_GB for row in rows)
    report.text(f"""
        # At the limits

        Processor time and peak memory of the costliest calls found within [the limits](../limits.md). Each
        should finish, or be refused, in under {MAX_SECONDS} s and {MAX_GB} GB: {verdict(met)}.
    """)
    report.table(rows)
