"""How often `estimate` keeps its promise."""

import pandas as pd

from benchmarks.harness import Report, verdict
from fsqlab.studies.estimation import SHAPES, estimate_trial
from fsqlab.studies.trials import grid, run_trials


def summary(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = rows.assign(kept=100.0 * (rows["ratio"] <= 1 + rows["eps"])).groupby(by, sort=False)
    columns = {
        "within 1 + ε (%)": groups["kept"].mean(),
        "median ratio": groups["ratio"].median(),
        "90th percentile": groups["ratio"].quantile(0.9),
        "samples": groups["n_samples"].median(),
    }
    return pd.DataFrame(columns).reset_index()


def measure(report: Report) -> None:
    seeds = 1 if report.quick else 100
    cases = [
        *grid(signal=["well separated", "tight cluster"], k=[8], d=[1], eps=[0.1], noise=SHAPES),
        *grid(signal=["close pairs"], k=[4], d=[2], eps=[0.1], noise=SHAPES),
        *grid(signal=["well separated"], k=[1], d=[1], eps=[0.02, 0.5], noise=SHAPES[1:]),
    ]
    table = summary(run_trials(estimate_trial, cases, seeds), ["signal", "k", "d", "eps", "noise"])
    report.text(f"""
        # Signal estimation

        The ratio is ‖y − x*‖² / ‖g‖², measured on points that the algorithm did not read, over {seeds} seeds
        with FT = 10⁶. Noise inside the family cannot be told from signal, so there the ratio is 1. Mixed
        noise has 80% of its energy inside. Noise at an end fills from 1/30,000 to 1/30 of the domain.

        ## High accuracy

        The target is a ratio of at most 1 + ε in 90% of the trials of every row:
        {verdict(table["within 1 + ε (%)"].min() >= 90)}.
    """)
    report.table(table)
    cases = grid(signal=["close pairs"], eps=[0.1], method=["sample-optimal"], noise=SHAPES)
    report.text("""
        ## Sample-optimal

        Eight tones in close pairs. This method promises only a constant ratio; ε is 0.1 for comparison.
    """)
    report.table(summary(run_trials(estimate_trial, cases, max(1, seeds // 2)), ["noise"]))
