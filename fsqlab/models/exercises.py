"""Checks for the exercises of the notebooks. Each tries an answer, and does not give the right one away."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import fsqlab as fq
from fsqlab.sampling.families import exponentials
from fsqlab.sampling.noise_split import split_noise
from fsqlab.signals.noise import Burst, WhiteNoise
from fsqlab.signals.norms import distance, norm
from fsqlab.studies.methods import method_trial
from fsqlab.support import checks
from fsqlab.support.types import Array, Signal

_UNANSWERED = "Not answered yet: replace each `...` with your own code, and run the cell again."


class _WrongError(Exception):
    """The answer is wrong, and this is the hint."""


class _UnansweredError(Exception):
    """The cell is as it was handed out."""


def _given(answer: Any) -> Any:
    parts = answer if isinstance(answer, tuple) else [answer]
    if any(part is None or part is ... for part in parts):
        raise _UnansweredError
    return answer


def _need(holds: Any, hint: str) -> None:
    if not holds:
        raise _WrongError(hint)


def _call(function: Any, *arguments: Any) -> Any:
    _need(callable(function), "Give the function itself, without calling it.")
    return _given(function(*arguments))


def _numbers(answer: Any, count: int, wanted: str) -> Array:
    numbers = np.ravel(answer)
    _need(numbers.size == count and numbers.dtype.kind in "iuf", f"The answer should be {wanted}.")
    return numbers


def _noisy(truth: Signal, level: float) -> Signal:
    noise = WhiteNoise(level, seed=1)
    return lambda t: truth(t) + noise(t)


def _wide_band(recover: Any) -> str:
    counts = []
    for band in (1e6, 1e12):
        truth = fq.Tones(band * np.array([-0.83, 0.07, 0.61]), [1.0, 0.5j, 0.6])
        y = _call(recover, _noisy(truth, 0.1), band)
        _need(hasattr(y, "n_samples"), "Return the whole result of `fq.interpolate`.")
        _need(
            distance(y, truth) < 0.1, f"It misses tones in ±{band:g} Hz. Is it given `x`, `band` and k = 3?"
        )
        # The search keeps the tones that its samples demand, so it recovers them under a wrong k too.
        _need(y.converged, "It finds the tones, but cannot vouch for them. Is it told to expect k = 3?")
        counts.append(y.n_samples)
    return f"It reads {counts[0]} samples in a band of 10⁶ Hz, and {counts[1]} in one of 10¹² Hz."


def _close_pair(y: Any) -> str:
    _need(hasattr(y, "clusters"), "Give the whole result of `fq.interpolate`.")
    error = distance(y, fq.Tones([1000.0, 1000.05], [1.0, 0.8j]))
    _need(
        error < 0.1, f"It is {error:.2f} from the pair. Check the frequencies, the amplitudes and the band."
    )
    _need(error > 1e-4, "It is too good: add the noise to what is read.")
    return f"The error is {error:.3f}, in noise of 0.1. Now look at `y.clusters`: how many are there?"


def _least_budget(budget: Any) -> str:
    truth = fq.Tones([-271_828.18, 14_142.13, 314_159.27], [1.0, 0.3j, 0.6])
    x, budgets = _noisy(truth, 0.1), range(40, 301, 20)

    def failure(most: int) -> int | None:
        runs = (fq.interpolate(x, k=3, bandlimit=1e6, max_samples=most, rng=seed) for seed in range(5))
        return next((seed for seed, y in enumerate(runs) if distance(y, truth) >= 0.1), None)

    (budget,) = _numbers(budget, 1, "one number")
    _need(budget in budgets, "The answer should be one of 40, 60, …, 300.")
    seed = failure(int(budget))
    _need(seed is None, f"With {budget} samples and `rng={seed}` the error is above the noise.")
    _need(all(failure(less) is not None for less in budgets if less < budget), "A smaller budget works too.")
    return f"{budget} samples do, where an FFT needs two million."


def _leverage_law(law: Any) -> str:
    for k in (3, 7):
        edge, mean = _numbers(_call(law, k), 2, "two numbers: the leverage at 0, and its mean")
        family = exponentials(0.001 * np.arange(k))
        leverage = family.leverage(np.r_[0.0, (np.arange(2000) + 0.5) / 2000])
        _need(
            np.isclose(edge, leverage[0], rtol=0.02), f"At k = {k} the end is not {edge:g}. Try doubling k."
        )
        _need(np.isclose(mean, leverage[1:].mean(), rtol=0.02), f"At k = {k} the mean is not {mean:g}.")
    return "Even samples pay for the peak, and samples that follow the leverage pay only for the mean."


def _distortions(medians: Any) -> str:
    methods: Any = ("uniform", "independent", "leverage")
    _need(isinstance(medians, dict) and set(medians) == set(methods), f"Give a dict with the keys {methods}.")
    for method in methods:
        (given,) = _numbers(medians[method], 1, "one median for each method")
        sketches = (
            fq.sketch(0.01 * np.arange(8), n_samples=60, method=method, rng=seed) for seed in range(20)
        )
        median = np.median([each.distortion for each in sketches])
        hint = (
            f"{given:.3g} is not the median for {method!r}. Use `close`, 60 samples, and `rng` from 0 to 19."
        )
        _need(np.isclose(given, median, rtol=0.05), hint)
    return "The right density helps, and leaving no chance gaps in it helps more."


def _burst_overlap(overlap: Any) -> str:
    for width in (0.09, 0.5):
        (given,) = _numbers(_call(overlap, width), 1, "one number")
        true = split_noise(Burst(1.0, 11.0, 0.0, width), [11.0]).parallel.norm
        _need(not np.isclose(given, true**2, rtol=0.05), "That is the energy. The norm is its square root.")
        hint = f"At w = {width} it is not {given:.3g}. How tall is a burst of norm 1 that lasts for w?"
        _need(np.isclose(given, true, rtol=0.05), hint)
    return "No number of samples removes this part."


def _white_leak(squares: Any) -> str:
    epsilons = (0.4, 0.2, 0.1, 0.05, 0.025)
    freqs = [3.0, 11.0, 20.0]
    for eps, given in zip(epsilons, _numbers(squares, 5, "five numbers, one for each ε"), strict=True):
        # White noise leaks k/m of its energy on average, and a mean of 20 trials is within half of that.
        expected = len(freqs) / fq.estimate(WhiteNoise(1.0), freqs, eps=eps, rng=0).n_samples
        hint = f"{given:.3g} is far from the mean at ε = {eps}. Square each error, and vary the noise's seed."
        _need(expected / 2 < given < 2 * expected, hint)
    return "The mean squared error falls in step with ε, and stays below it."


def _locator(locate: Any) -> str:
    reads: list[int] = []
    for freq in (271_828.18, 987_654.32, 12.5):
        noisy = _noisy(fq.Tones([freq], [1j]), 0.05)

        def x(times: Array, noisy: Signal = noisy) -> Any:
            reads.append(np.size(times))
            return noisy(times)

        reads.clear()
        (found,) = _numbers(_call(locate, x), 1, "one frequency, in hertz")
        hint = "Take out the turn that your estimate predicts, and divide the angle that is left by 2πβ."
        _need(abs(found - freq) < 0.2, f"For a tone at {freq} Hz it gave {found:.2f}. {hint}")
        _need(
            sum(reads) <= 60, f"It is right, but reads {sum(reads)} samples. Two for each shift are enough."
        )
    return f"Seven digits from {sum(reads)} samples."


def _collisions(share_alone: Any) -> str:
    for k in (8, 20):
        (given,) = _numbers(
            _call(share_alone, np.random.default_rng(k).uniform(-1e6, 1e6, k)), 1, "one share"
        )
        hint = f"For {k} distant tones it gave {given:.2f}. Count tones, not bins, over many steps."
        _need(abs(given - (1 - 1 / 40) ** (k - 1)) < 0.04, hint)
    (close,) = _numbers(_call(share_alone, 5000 + 0.01 * np.arange(8)), 1, "one share")
    _need(close < 0.05, f"For eight tones 0.01 Hz apart it gave {close:.2f}. Does it hash the frequencies?")
    return "Most distant tones are alone, and close ones almost never are."


def _lower_bound(pair: Any) -> str:
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2
    _need(
        is_pair and all(isinstance(each, fq.Tones) for each in pair), "Give two `fq.Tones`: truth and noise."
    )
    truth, noise = pair
    _need(norm(noise) > 0, "The noise must not be zero.")
    sums = dict.fromkeys(np.r_[truth.freqs, noise.freqs].tolist(), 0j)
    for tones in pair:
        for freq, amplitude in zip(tones.freqs, tones.amplitudes, strict=True):
            sums[freq] += amplitude
    left = sum(abs(amplitude) > 1e-9 * norm(noise) for amplitude in sums.values())
    _need(left < len(truth.freqs), "Their sum is no simpler. What noise would leave no trace of a true tone?")
    k, band = len(truth.freqs), 2 * max(np.abs(np.r_[truth.freqs, noise.freqs]).max(), 1.0)
    y = fq.interpolate(lambda t: truth(t) + noise(t), k=k, bandlimit=band, rng=0)
    ratio = distance(y, truth) / norm(noise)
    _need(ratio > 0.99, f"The ratio is only {ratio:.2f}. Leave out the noise that cancels nothing.")
    return f"The ratio is {ratio:.2f}."


def _tide(measure: Any) -> str:
    rng = np.random.default_rng(7)
    times = np.sort(rng.uniform(0, 30, 200))
    values = 0.5 * np.cos(2 * np.pi * 2.0055 * times + 1) + rng.normal(0, 0.1, 200)
    freq, error = _numbers(
        _call(measure, times, values), 2, "two numbers: a frequency and its standard error"
    )
    least = np.sqrt(2 / 200) * 0.1 / (2 * np.pi * 0.5 * times.std())  # the Cramér–Rao bound
    _need(abs(freq - 2.0055) < 4 * least, f"For a tide of 2.0055 cycles a day it gave {freq:.4f}.")
    _need(least / 2 < error < 2 * least, f"{error:.2g} is not the frequency's error. See `freq_errors`.")
    return f"On another tide it is {abs(freq - 2.0055) / error:.1f} standard errors from the truth."


def _worst_miss(method: Any, freqs: list[float], n: int, noise: float) -> float:
    """How far a student's method is from these tones, given n samples 0.01 s apart."""
    k = len(freqs)
    values = _noisy(fq.Tones(freqs, np.exp(1j * np.arange(k))), noise)(0.01 * np.arange(n))
    found = _numbers(_call(method, values, 0.01, k), k, f"k = {k} real frequencies, in hertz")
    return float(np.abs(np.sort(found) - freqs).max())


def _prony(prony: Any) -> str:
    for freqs in ([-31.3, 7.2], [-42.0, -3.5, 11.1, 28.9]):
        miss = _worst_miss(prony, freqs, 2 * len(freqs), 0.0)
        hint = "`np.roots` takes the highest power first, and a root's angle is 2π × frequency × step."
        _need(miss < 1e-6, f"From {2 * len(freqs)} exact samples it is {miss:.2g} Hz off. {hint}")
    return "It is exact, from two samples for each tone."


def _esprit(esprit: Any) -> str:
    miss = _worst_miss(esprit, [-31.3, 7.2, 7.9], 100, 0.05)
    hint = "Keep only k directions. If the signs are wrong, drop a complex conjugate."
    _need(miss < 0.1, f"For tones 0.7 Hz apart in noise it is {miss:.2g} Hz off. {hint}")
    return f"It is {miss:.2g} Hz off on tones 0.7 Hz apart, where a peak of the FFT is 1 Hz wide."


def _pursuit_edge(answer: Any) -> str:
    def works(band: float, budget: int) -> bool:
        options: Any = {"method": "matching pursuit", "tones": 4, "budget": budget, "bandlimit": band}
        return all(method_trial(seed=seed, **options)["found"] == 4 for seed in range(5))

    budgets = range(8, 97, 8)
    given = _numbers(answer, 2, "two budgets, one for each band")
    for band, budget in zip((100.0, 10_000.0), given, strict=True):
        _need(budget in budgets, "Each should be one of 8, 16, …, 96.")
        _need(works(band, int(budget)), f"In ±{band:g} Hz, {budget} samples miss a tone for some seed.")
        smaller = (works(band, less) for less in budgets if less < budget)
        _need(not any(smaller), f"In ±{band:g} Hz a smaller budget works too.")
    return f"A band 100 times as wide takes {given[1] / given[0]:.2g} times the samples."


EXERCISES: dict[str, Callable[[Any], str]] = {
    "1.1": _wide_band,
    "1.2": _close_pair,
    "1.3": _least_budget,
    "2.1": _leverage_law,
    "2.2": _distortions,
    "3.1": _burst_overlap,
    "3.2": _white_leak,
    "4.1": _locator,
    "4.2": _collisions,
    "5.1": _lower_bound,
    "5.2": _tide,
    "6.1": _prony,
    "6.2": _esprit,
    "6.3": _pursuit_edge,
}


def check(exercise: str, answer: Any) -> None:
    """Print whether an answer is right, or else a hint. No answer raises, so a notebook always runs on.

    Parameters
    ----------
    exercise : str
        The notebook's number and the exercise's, such as ``"2.1"``.
    answer
        What the exercise asks for: a value, or a function, which is tried on cases of the check's own.

    Examples
    --------
    >>> check("3.1", lambda w: 1.0)
    ✗ Not yet. At w = 0.09 it is not 1. How tall is a burst of norm 1 that lasts for w?
    """
    judge = EXERCISES[checks.choice("exercise", exercise, EXERCISES)]
    try:
        with warnings.catch_warnings(action="ignore", category=fq.ConvergenceWarning):
            print(f"✓ Right. {judge(_given(answer))}")
    except _UnansweredError:
        print(_UNANSWERED)
    except _WrongError as hint:
        print(f"✗ Not yet. {hint}")
    except Exception as error:
        print(f"✗ Not yet. Trying your answer raised {type(error).__name__}: {error}")
