"""A search for the signals and noise on which `interpolate` does worst.

The search sets a family's parameters and sees the error ratios that result. It never sees the times that the
algorithm will read: each trial draws the signal and the algorithm's choices from independent streams.
"""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.signals.adversary import SHAPES, TACTICS, Attack
from fsqlab.studies.interpolation import recovery_trial
from fsqlab.studies.trials import Row, grid, run_trials
from fsqlab.support import checks
from fsqlab.support.types import Seed

_LOG_RANGES = {
    "k": (1, 64),
    "group_size": (1, 64),
    "count": (1, 64),
    "bandlimit": (10.0, 1e9),
    "spacing": (0.01, 100.0),
    "width": (1e-4, 0.5),
    "offset": (0.1, 1e4),
}
_RANGES = {"spread_db": (0.0, 40.0), "snr_db": (0.0, 30.0), "place": (0.0, 1.0), "white_share": (0.0, 0.9)}


def attack_trial(*, seed: int, attack: Attack) -> Row:
    """Draw from the family, recover, and score."""
    for_attack, for_algorithm = np.random.default_rng(seed).spawn(2)
    truth, noise = attack.draw(for_attack)
    return recovery_trial(
        truth, noise, seed=for_algorithm, real=attack.real, k=len(truth), bandlimit=attack.bandlimit
    )


def _mutated(attack: Attack, rate: float, rng: np.random.Generator) -> Attack:
    """The attack with about the share `rate` of its parameters drawn afresh."""
    fresh: dict[str, Any] = {"shape": str(rng.choice(SHAPES)), "real": bool(rng.integers(2))}
    # Overshooting and clipping gives the ends of each range, where trouble gathers, a chance of their own.
    for name, (low, high) in {**_LOG_RANGES, **_RANGES}.items():
        share = float(np.clip(rng.uniform(-0.15, 1.15), 0, 1))
        value = low * (high / low) ** share if name in _LOG_RANGES else low + (high - low) * share
        fresh[name] = round(value) if isinstance(low, int) else float(f"{value:.2g}")
    return replace(attack, **{name: value for name, value in fresh.items() if rng.random() < rate})


def rate_attacks(
    attacks: list[Attack], seeds: int | range, *, executor: Executor | None = None
) -> pd.DataFrame:
    """One row for each attack, worst first, by the 95th percentile of ‖y − x*‖ / ‖g‖ over the seeds."""
    trials = run_trials(attack_trial, grid(attack=dict.fromkeys(attacks)), seeds, executor=executor)
    # δ‖x*‖ is the error allowed without noise, and keeps a vanishing ‖g‖ from looking like a failure.
    trials["ratio"] = trials["error"] / (trials["noise_norm"] + 1e-6 * trials["signal_norm"])
    rated = trials.groupby("attack", sort=False).agg(
        median=("ratio", "median"),
        p95=("ratio", lambda ratios: ratios.quantile(0.95)),
        worst=("ratio", "max"),
        within_bound=("within_bound", "mean"),
        n_samples=("n_samples", "median"),
    )
    return rated.sort_values("p95", ascending=False).reset_index()


def search(
    tactic: str,
    *,
    generations: int = 6,
    population: int = 16,
    seeds: int = 8,
    rng: Seed = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """Evolve attacks with one kind of noise, and return the last generation as `rate_attacks` rates it.

    The worst quarter of each generation survives and breeds. Every generation is rated on new seeds, so an
    attack cannot live on one lucky draw. The figures returned are still the largest of many noisy ones: rate
    the winners again on other seeds before quoting them.

    It runs `generations` × `population` × `seeds` recoveries.

    Examples
    --------
    >>> search("decoys", generations=1, population=2, seeds=1, rng=0)["within_bound"].tolist()
    [1.0, 1.0]
    """
    checks.choice("tactic", tactic, TACTICS)
    generations, seeds = checks.integer("generations", generations), checks.integer("seeds", seeds)
    population = checks.integer("population", population, at_least=2, at_most=10_000)
    rng = checks.generator(rng)
    attacks = [_mutated(Attack(tactic=tactic), 1.0, rng) for _ in range(population)]
    for _ in range(generations):
        first = int(rng.integers(2**32, 2**48))
        rated = rate_attacks(attacks, range(first, first + seeds), executor=executor)
        parents = rated["attack"].tolist()[: max(1, population // 4)]
        children = range(population - len(parents))
        attacks = parents + [_mutated(parents[i % len(parents)], 0.3, rng) for i in children]
    return rated
