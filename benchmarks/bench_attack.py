"""The worst families that a search can find for `interpolate`."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict

from benchmarks.harness import Report, verdict
from fsqlab.signals.adversary import TACTICS, WORST, Attack
from fsqlab.studies.attack import rate_attacks, search


def _in_code(attack: Attack) -> str:
    plain = asdict(Attack())
    changed = (f"{name}={value!r}" for name, value in asdict(attack).items() if value != plain[name])
    return f"`Attack({', '.join(changed)})`"


def measure(report: Report) -> None:
    generations, population, seeds, final_seeds = (1, 2, 1, 2) if report.quick else (2, 8, 2, 20)
    finalists = [WORST]
    with ProcessPoolExecutor() as pool:
        for tactic in TACTICS:
            rated = search(
                tactic, generations=generations, population=population, seeds=seeds, rng=0, executor=pool
            )
            finalists.append(rated["attack"][0])
        rated = rate_attacks(finalists, final_seeds, executor=pool)
    report.text(f"""
        # Attacks on `interpolate`

        For each kind of noise, `fsqlab.studies.attack.search` evolves {population} families of
        `fsqlab.signals.adversary.Attack` for {generations} generations of {seeds} seeds, to make the 95th
        percentile of ‖y − x*‖ / ‖g‖ as large as it can. It chooses up to 64 tones, real or complex,
        their spacing and amplitudes, bursts among them, FT from 10 to 1e9, and noise from 0 to 30 dB down. It
        never sees the algorithm's draws.

        Each winner is rated again here on {final_seeds} other seeds, beside `WORST`: a family aimed
        at the rule that ends the search once k strong tones are found. The target for the 95th
        percentile is 1.5; the paper's bound is 4.41. Noise that erases a tone forces 1 on any method.
    """)
    report.table([
        {"Noise": row.attack.tactic + (" (`WORST`)" if row.attack == WORST else ""),
         "Median": row.median, "95th percentile": row.p95, "Largest": row.worst,
         "Within the bound": f"{row.within_bound:.0%}", "Verdict": verdict(row.p95 <= 1.5),
         "Family": _in_code(row.attack)}
        for row in rated.itertuples()
    ])  # fmt: skip
