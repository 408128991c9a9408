"""The textbook methods, as short functions of arrays.

They are written to be read, and are the references that fsqlab's own searches are tested and timed against.
Each takes times and values and returns `Tones`, by rising frequency, whose sum fits the values. A cosine is
two of those, at plus and minus its frequency. None decides how many tones there are, or gives an error bar.

| Function | Times | Idea |
|---|---|---|
| `prewhitening` | any | take the residual's tallest Lomb-Scargle peak, and refit all lines |
| `fft_peaks` | even | the tallest peaks of the spectrum are the tones |
| `prony` | even | each value follows from the k before it; the roots of that recurrence are the tones |
| `esprit` | even | the span of the signal's windows turns by each tone's angle when they move one step |
| `music` | even | a true tone's window is orthogonal to the span of the noise |
| `matching_pursuit` | any | add the tone of a grid that is most like the residual, and refit the amplitudes |
| `newton_pursuit` | any | the same, and move all frequencies off the grid after each |
| `basis_pursuit` | any | of all spectra on a grid that fit, take the one of least ℓ1 norm |
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, minimize_scalar

from fsqlab.recovery.core.transform import Transform
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.types import Array

__all__ = [
    "basis_pursuit",
    "esprit",
    "fft_peaks",
    "matching_pursuit",
    "music",
    "newton_pursuit",
    "prewhitening",
    "prony",
]

#: The most frequencies on a grid, and the most entries of a matrix.
MAX_GRID, MAX_ENTRIES = 20_000_000, 20_000_000
#: Basis pursuit takes this many steps between two looks at its whole grid.
_ROUND = 50


def prewhitening(
    times: ArrayLike,
    values: ArrayLike,
    k: int,
    *,
    fmax: float,
    errors: ArrayLike | None = None,
    groups: ArrayLike | None = None,
) -> Tones:
    """Plain prewhitening: the k leading cosines of a real record, over a straight trend.

    Stated `errors` are softened by adding their median in quadrature, each of the `groups` gets its own zero
    point, and lines are kept half a bin apart. The result leaves the trend and the zero points out.

    Examples
    --------
    >>> t = np.sort(np.random.default_rng(0).uniform(0, 50, 200))
    >>> found = prewhitening(t, 3 + np.cos(2 * np.pi * 1.7 * t), 1, fmax=5)
    >>> found.freqs.round(6).tolist(), np.abs(found.amplitudes).round(6).tolist()
    ([-1.7, 1.7], [0.5, 0.5])
    """
    t, y, k = _checked(times, values, k, per_tone=3)
    if np.iscomplexobj(y):
        raise ValueError("values must be real for prewhitening; newton_pursuit takes complex ones")
    sigma = np.ones(len(t)) if errors is None else _like("errors", errors, t)
    roots, middle, span = 1 / np.hypot(sigma, np.median(sigma)), (t.min() + t.max()) / 2, np.ptp(t)
    u, weights = t - middle, roots**2 / np.sum(roots**2)
    labels = np.zeros(len(t)) if groups is None else np.broadcast_to(groups, t.shape)
    baseline = np.column_stack([labels[:, None] == np.unique(labels), u / span])

    def solved(freqs: Array) -> tuple[Array, Array, Array]:
        angles = 2 * np.pi * np.outer(u, freqs)
        columns = np.hstack([np.cos(angles), np.sin(angles), baseline]) * roots[:, None]
        linear = np.linalg.lstsq(columns, y * roots)[0]
        return columns, linear, y * roots - columns @ linear

    def slopes(freqs: Array) -> Array:
        (columns, linear, _), n = solved(freqs), len(freqs)
        turned = (
            2 * np.pi * u[:, None] * (columns[:, :n] * linear[n : 2 * n] - columns[:, n : 2 * n] * linear[:n])
        )
        return columns @ np.linalg.lstsq(columns, turned)[0] - turned

    transform, grid = _grid(u, 0.0, checks.number("fmax", fmax, above=0), 0.2 / span)
    doubled = Transform(2 * u[:, None], transform.low, grid[-1:], transform.step)(weights + 0j)[: len(grid)]
    freqs, residual = np.empty(0), solved(np.empty(0))[2]
    for _ in range(k):
        # Lomb and Scargle's periodogram: what a cosine and a sine explain together.
        sums = transform(weights * residual / roots + 0j)[: len(grid)]
        power = (np.abs(sums) ** 2 - (sums**2 * doubled.conj()).real) / np.maximum(
            1 - np.abs(doubled) ** 2, 1e-3
        )
        for taken in (0.0, *freqs):
            power[slice(*np.searchsorted(grid, [taken - 0.5 / span, taken + 0.5 / span]))] = 0
        start = np.append(freqs, grid[power.argmax()])
        freqs = least_squares(
            lambda f: solved(f)[2], start, slopes, x_scale=1 / span, ftol=1e-6, max_nfev=10
        ).x
        freqs = freqs if np.diff(np.sort(np.append(freqs, 0))).min() > 0.5 / span else start
        residual = solved(freqs)[2]
    linear = solved(freqs)[1]
    halves = (linear[:k] - 1j * linear[k : 2 * k]) / 2 * np.exp(-2j * np.pi * freqs * middle)
    return _tones(np.append(freqs, -freqs), np.append(halves, halves.conj()))


def fft_peaks(times: ArrayLike, values: ArrayLike, k: int) -> Tones:
    """The k tallest peaks of the FFT of even samples, padded with zeros to read between its bins.

    It has no taper, so a side lobe of a strong tone outranks a tone of a fifth its size.

    Examples
    --------
    >>> t = np.arange(100) / 10
    >>> fft_peaks(t, np.cos(2 * np.pi * 1.7 * t), 2).freqs.round(2).tolist()
    [-1.7, 1.7]
    """
    t, y, k = _checked(times, values, k, per_tone=1)
    size = min(64 * len(y), max(MAX_GRID, len(y)))
    return _fitted(t, y, _tallest_peaks(np.abs(np.fft.fft(y, size)), k) / _step(t))


def prony(times: ArrayLike, values: ArrayLike, k: int) -> Tones:
    """Prony's method (1795), by least squares. It is exact from 2k even samples, and frail in noise.

    Examples
    --------
    >>> t = np.arange(4) / 10
    >>> prony(t, np.cos(2 * np.pi * 1.7 * t), 2).freqs.round(6).tolist()
    [-1.7, 1.7]
    """
    t, y, k = _checked(times, values, k, per_tone=2)
    windows = sliding_window_view(y, k + 1)
    recurrence = np.linalg.lstsq(windows[:, :-1], -windows[:, -1])[0]
    roots = np.roots(np.append(1, recurrence[::-1]))
    return _fitted(t, y, np.angle(roots) / (2 * np.pi * _step(t)))


def esprit(times: ArrayLike, values: ArrayLike, k: int) -> Tones:
    """ESPRIT (Roy and Kailath, 1989), from at least 2k even samples.

    Examples
    --------
    >>> t = np.arange(20) / 10
    >>> esprit(t, np.cos(2 * np.pi * 1.7 * t), 2).freqs.round(6).tolist()
    [-1.7, 1.7]
    """
    t, y, k = _checked(times, values, k, per_tone=2)
    space = _signal_space(y, k)
    turn = np.linalg.lstsq(space[:-1], space[1:])[0]
    return _fitted(t, y, np.angle(np.linalg.eigvals(turn)) / (2 * np.pi * _step(t)))


def music(times: ArrayLike, values: ArrayLike, k: int) -> Tones:
    """MUSIC (Schmidt, 1986), from at least 2k even samples: the k tallest peaks of its pseudospectrum.

    Tones too close for the noise make one peak.

    Examples
    --------
    >>> t = np.arange(20) / 10
    >>> music(t, np.cos(2 * np.pi * 1.7 * t), 2).freqs.round(4).tolist()
    [-1.7, 1.7]
    """
    t, y, k = _checked(times, values, k, per_tone=2)
    space = _signal_space(y, k)
    width, size = len(space), 64 * len(space)

    def in_noise(turns: float) -> float:
        window = np.exp(2j * np.pi * turns * np.arange(width))
        return float(np.linalg.norm(window - space @ (space.conj().T @ window)) ** 2)

    in_signal = (np.abs(np.fft.fft(space, size, axis=0)) ** 2).sum(axis=1)
    turns = [
        minimize_scalar(in_noise, bounds=(x - 1 / size, x + 1 / size), options={"xatol": 1e-12}).x
        for x in _tallest_peaks(in_signal, k)
    ]
    return _fitted(t, y, np.array(turns) / _step(t))


def matching_pursuit(
    times: ArrayLike, values: ArrayLike, k: int, *, bandlimit: float, fineness: float = 4
) -> Tones:
    """Orthogonal matching pursuit (Pati, Rezaiifar and Krishnaprasad, 1993), on a grid within ±`bandlimit`.

    The grid has `fineness` points for each cycle over the times. A tone between two of them is never exact.

    Examples
    --------
    >>> t = np.append([0, 1], np.random.default_rng(0).random(18))
    >>> matching_pursuit(t, np.exp(2j * np.pi * 77.25 * t), 1, bandlimit=100).freqs.tolist()
    [77.25]
    """
    t, y, k = _checked(times, values, k, per_tone=1)
    transform, grid = _band(t, bandlimit, fineness)
    freqs, residual = np.empty(0), y + 0j
    for _ in range(k):
        freqs = np.append(freqs, grid[np.abs(transform(residual)[: len(grid)]).argmax()])
        residual = _solved(t, y, freqs)[2]
    return _fitted(t, y, freqs)


def newton_pursuit(times: ArrayLike, values: ArrayLike, k: int, *, bandlimit: float, spare: int = 2) -> Tones:
    """Newtonised matching pursuit (Mamandipoor, Ramasamy and Madhow, 2016), within ±`bandlimit`.

    It goes on to `spare` tones more than k and then drops the weakest, which mends early mistakes.

    Examples
    --------
    >>> t = np.random.default_rng(0).random(20)
    >>> newton_pursuit(t, np.exp(2j * np.pi * 77.123 * t), 1, bandlimit=100).freqs.round(6).tolist()
    [77.123]
    """
    t, y, k = _checked(times, values, k, per_tone=2)
    transform, grid = _band(t, bandlimit, 4)
    freqs, residual = np.empty(0), y + 0j
    for _ in range(min(k + checks.integer("spare", spare, at_least=0, at_most=MAX_TONES), len(t) // 2)):
        freqs = _refined(t, y, np.append(freqs, grid[np.abs(transform(residual)[: len(grid)]).argmax()]))
        residual = _solved(t, y, freqs)[2]
    while len(freqs) > k:
        freqs = _refined(t, y, np.delete(freqs, np.abs(_solved(t, y, freqs)[1]).argmin()))
    return _fitted(t, y, freqs)


def basis_pursuit(
    times: ArrayLike,
    values: ArrayLike,
    k: int,
    *,
    bandlimit: float,
    fineness: float = 4,
    penalty: float = 0.05,
    steps: int = 500,
) -> Tones:
    """Basis pursuit denoising (Chen, Donoho and Saunders, 1998), on a grid within ±`bandlimit`.

    It minimises ½‖y − Ac‖² + λ‖c‖₁ by accelerated soft thresholding (FISTA), where λ is `penalty` times the
    least that would leave nothing. The k largest clumps of c are the tones; their amplitudes are refitted.
    The `steps` are taken in whole rounds of 50.

    Examples
    --------
    >>> t = np.append([0, 1], np.random.default_rng(0).random(18))
    >>> basis_pursuit(t, np.exp(2j * np.pi * 77.25 * t), 1, bandlimit=100).freqs.round(2).tolist()
    [77.25]
    """
    t, y, k = _checked(times, values, k, per_tone=1)
    transform, grid = _band(t, bandlimit, fineness)
    cut = checks.number("penalty", penalty, above=0, below=1) * np.abs(transform(y + 0j)[: len(grid)]).max()
    spectrum, residual = np.zeros(len(grid), dtype=complex), y + 0j
    for _ in range(0, checks.integer("steps", steps, at_most=100_000), _ROUND):
        # A zero of c stays one while the residual pulls on it by less than λ. So a round of steps needs only
        # the frequencies in use and those that are pulled hardest, however large the grid.
        pull = np.where(spectrum, np.inf, np.abs(transform(residual)[: len(grid)]))
        pulled, room = np.flatnonzero(pull >= cut), np.count_nonzero(spectrum) + 8 * k
        chosen = pulled[np.argsort(-pull[pulled])[: min(room, MAX_ENTRIES // len(t))]]
        atoms = np.exp(2j * np.pi * np.outer(t, grid[chosen]))
        spectrum[chosen] = _fista(atoms, y, cut, spectrum[chosen])
        residual = y - atoms @ spectrum[chosen]
    kept = np.flatnonzero(spectrum)
    clumps, sizes = np.cumsum(np.diff(kept, prepend=-2) > 1) - 1, np.abs(spectrum[kept])
    totals = np.bincount(clumps, sizes)
    return _fitted(t, y, (np.bincount(clumps, sizes * grid[kept]) / totals)[np.argsort(-totals)[:k]])


def _tallest_peaks(heights: Array, k: int) -> Array:
    """Where the k tallest peaks lie, in turns for each step, among heights in the order of an FFT's bins."""
    peaks = np.flatnonzero((heights > np.roll(heights, 1)) & (heights >= np.roll(heights, -1)))
    return np.fft.fftfreq(len(heights))[peaks[np.argsort(-heights[peaks])[:k]]]


def _fista(atoms: Array, y: Array, cut: float, start: Array) -> Array:
    """A round of steps towards the least ½‖y − Ac‖² + `cut` ‖c‖₁: go downhill, shrink, and keep momentum."""
    adjoint = atoms.conj().T
    rate = 1 / np.linalg.eigvalsh(atoms @ adjoint if len(y) < len(start) else adjoint @ atoms)[-1]
    now = ahead = start
    for step in range(_ROUND):
        moved = ahead + rate * (adjoint @ (y - atoms @ ahead))
        shrunk = moved * np.maximum(1 - rate * cut / (np.abs(moved) + 1e-300), 0)
        now, ahead = shrunk, shrunk + step / (step + 3) * (shrunk - now)
    return now


def _signal_space(y: Array, k: int) -> Array:
    """An orthonormal basis of the k strongest directions among the windows of even samples."""
    width = max(k + 1, min(len(y) // 2, MAX_ENTRIES // len(y), 1000))
    return np.linalg.svd(sliding_window_view(y, width), full_matrices=False)[2][:k].T


def _solved(t: Array, y: Array, freqs: Array) -> tuple[Array, Array, Array]:
    """The tones' columns, their best amplitudes, and the residual."""
    columns = np.exp(2j * np.pi * np.outer(t, freqs))
    amplitudes = np.linalg.lstsq(columns, y + 0j)[0]
    return columns, amplitudes, y - columns @ amplitudes


def _refined(t: Array, y: Array, freqs: Array) -> Array:
    """The frequencies after a few Gauss-Newton steps, each of which stays within a main lobe."""
    longest = 0.3 / np.ptp(t)
    for _ in range(8):
        columns, amplitudes, residual = _solved(t, y, freqs)
        slopes = 2j * np.pi * (t - t.mean())[:, None] * columns * amplitudes
        slopes -= columns @ np.linalg.lstsq(columns, slopes)[0]
        step = np.linalg.lstsq((slopes.conj().T @ slopes).real, (slopes.conj().T @ residual).real)[0]
        freqs = freqs + np.clip(step, -longest, longest)
        if np.abs(step).max() < 1e-6 * longest:
            break
    return freqs


def _fitted(t: Array, y: Array, freqs: Array) -> Tones:
    return _tones(freqs, _solved(t, y, freqs)[1])


def _tones(freqs: Array, amplitudes: Array) -> Tones:
    distinct, places = np.unique(freqs + 0.0, return_inverse=True)
    sums = np.bincount(places, amplitudes.real) + 1j * np.bincount(places, amplitudes.imag)
    return Tones(distinct, sums) if len(distinct) else Tones.silence()


def _grid(t: Array, low: float, high: float, step: float) -> tuple[Transform, Array]:
    """Even frequencies, and the non-uniform FFT that gives Σ v exp(−2πi f t) at them."""
    if (high - low) / step > MAX_GRID:
        raise ValueError(
            f"the band needs a grid of {(high - low) / step:.3g} frequencies, and at most {MAX_GRID:,} can "
            "be searched; narrow the band or shorten the record"
        )
    transform = Transform(t[:, None], np.array([low]), np.array([high]), np.array([step]))
    grid = transform.low + step * np.arange(transform.size)
    return transform, grid[grid <= high + step / 2]


def _band(t: Array, bandlimit: float, fineness: float) -> tuple[Transform, Array]:
    top = checks.number("bandlimit", bandlimit, above=0)
    return _grid(t, -top, top, 1 / (checks.number("fineness", fineness, at_least=1) * np.ptp(t)))


def _step(t: Array) -> float:
    step = (t[-1] - t[0]) / (len(t) - 1)
    if step <= 0 or np.abs(t - t[0] - step * np.arange(len(t))).max() > 1e-3 * step:
        raise ValueError("times must rise in even steps for this method; the pursuits take any times")
    return float(step)


def _like(name: str, value: ArrayLike, t: Array, *, allow_complex: bool = False) -> Array:
    array = checks.finite_array(name, value, allow_complex=allow_complex)
    if array.shape != t.shape:
        raise ValueError(f"{name} must be of shape {t.shape}, like times; got shape {array.shape}")
    return array


def _checked(times: ArrayLike, values: ArrayLike, k: int, *, per_tone: int) -> tuple[Array, Array, int]:
    t = checks.finite_array("times", times)
    if t.ndim != 1 or len(t) < 2 or not np.ptp(t):
        raise ValueError(f"times must be one-dimensional, with at least two that differ; got shape {t.shape}")
    k = checks.integer("k", k, at_most=min(MAX_TONES, MAX_ENTRIES // len(t)))
    if len(t) < per_tone * k:
        raise ValueError(f"this method needs at least {per_tone * k} samples for k={k}; got {len(t)}")
    return t, _like("values", values, t, allow_complex=True), k
