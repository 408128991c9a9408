"""Damped tones in noise: `find_tones` beside harminv, which finds them by filter diagonalisation."""

import shutil
import subprocess

import numpy as np

import fsqlab as fq
from benchmarks.harness import Report, verdict
from fsqlab.support.types import Array

N_SAMPLES = 200
# Each case's modes, as (cycles a sample, decay rate a sample, first amplitude).
CASES = {
    "one mode": [(0.11, 0.01, 1.0)],
    "a doublet 2 bins apart": [(0.2, 0.015, 1.0), (0.21, 0.015, 0.7)],
    "five modes": [
        (-0.31, 0.004, 0.3),
        (-0.1, 0.02, 1.0),
        (0.05, 0.008, 0.6),
        (0.07, 0.012, 0.8),
        (0.33, 0.03, 1.0),
    ],
}


def _ours(values: Array) -> Array:
    found = fq.find_tones(np.arange(len(values)), values)
    return np.column_stack([found.freqs, found.decay_rates, found.first_amplitudes])


def _harminv(values: Array) -> Array:
    text = " ".join(f"{value.real:.17g}{value.imag:+.17g}i" for value in values)
    # Its filters on Q and on the error are turned off, so that it drops no true mode.
    command = f"harminv -n -Q 0 -e 1e99 -E 1e99 -f {N_SAMPLES // 2} -- -0.5-0.5".split()
    rows = subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout.splitlines()
    if len(rows) < 2:
        raise RuntimeError("harminv listed no mode at all, so its options must be wrong")
    return np.array([row.split(",") for row in rows[1:]], dtype=float)[:, [0, 1, 3]]


def _errors(found: Array, modes: Array) -> Array:
    """For each true mode, the errors of the found one that is most like it; infinite if none is near."""
    if not len(found):
        return np.full(modes.shape, np.inf)
    errors = np.abs(found[None] - modes[:, None])
    scales = np.column_stack([modes[:, 1] / np.pi, modes[:, 1], modes[:, 2]])[:, None]
    best = errors[np.arange(len(modes)), (errors / scales).sum(axis=2).argmin(axis=1)]
    return np.where((best < scales[:, 0]).all(axis=1, keepdims=True), best, np.inf)


def _bound(modes: Array, noise: float) -> float:
    """The median over modes of the Cramér-Rao bound on frequency, for complex noise of this size."""
    t = np.arange(N_SAMPLES)
    waves = modes[:, 2:] * np.exp((2j * np.pi * modes[:, :1] - modes[:, 1:2]) * t)
    slopes = np.vstack([2j * np.pi * t * waves, -t * waves, waves, 1j * waves])
    covariance = np.linalg.inv(2 * (slopes.conj() @ slopes.T).real) * noise**2
    return float(np.median(np.sqrt(np.diag(covariance)[: len(modes)])))


def _compare(name: str, noise: float, seeds: int) -> list[dict[str, object]]:
    modes, t = np.array(CASES[name]), np.arange(N_SAMPLES)
    errors: dict[str, list[Array]] = {"fsqlab": [], "harminv": []}
    counts: dict[str, list[int]] = {"fsqlab": [], "harminv": []}
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        phases = rng.random((len(modes), 1))
        values = modes[:, 2] @ np.exp(2j * np.pi * (modes[:, :1] * t + phases) - modes[:, 1:2] * t)
        values += rng.normal(0, noise / np.sqrt(2), (N_SAMPLES, 2)) @ [1, 1j]
        for method, find in (("fsqlab", _ours), ("harminv", _harminv)):
            errors[method].append(_errors(found := find(values), modes))
            counts[method].append(len(found))
    medians = {method: np.median(np.vstack(errors[method]), axis=0) for method in errors}
    return [
        {
            "record": name,
            "noise": noise,
            "method": method,
            "modes found, %": 100 * np.isfinite(np.vstack(errors[method])[:, 0]).mean(),
            "lines listed": float(np.median(counts[method])),
            "frequency": medians[method][0],
            # The median size of a normal error is 0.674 of its standard deviation.
            "over the bound": medians[method][0] / 0.674 / _bound(modes, noise),
            "decay rate": medians[method][1],
            "first amplitude": medians[method][2],
            "as accurate": verdict((medians["fsqlab"] <= medians["harminv"]).all())
            if method == "fsqlab"
            else "–",
        }
        for method in errors
    ]


def measure(report: Report) -> None:
    seeds = 2 if report.quick else 20
    report.text(f"""
        # Damped tones beside harminv

        Complex exponentials of random phases in {N_SAMPLES} samples with white noise, {seeds} records
        of each. `find_tones` has no options. harminv has the whole band, {N_SAMPLES // 2} basis functions
        and no filter, and each true mode is matched with the line that is most like it, however many others
        are listed. The errors are medians, and a mode that is missed counts as an infinite error. The target
        is to be at least as accurate in all three numbers.
    """)
    if not shutil.which("harminv"):
        report.text("harminv, a Debian package, is not installed, so nothing was measured.")
        return
    report.table([row for name in CASES for noise in (0.01, 0.1) for row in _compare(name, noise, seeds)])
