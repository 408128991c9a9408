import numpy as np
import pytest
from click.testing import CliRunner

from fsqlab.cli import main
from fsqlab.recovery.planning import plan

COMMAND = ["plan", "--freqs", "1,13", "--duration", "1", "--real"]


@pytest.mark.parametrize("allowed", [None, [[0, 0.3], [0.5, 0.7]], np.arange(24) / 24])
def test_the_distortion_is_never_above_that_of_either_rival(allowed):
    rng = np.random.default_rng(0)
    for _ in range(15):
        freqs = rng.choice(30, rng.integers(1, 7), replace=False) * rng.choice([1, 0.1, 0.37])
        p = plan(freqs, duration=1, n_samples=len(freqs) * int(rng.integers(1, 4)), allowed=allowed)
        assert p.distortion <= min(p.even.distortion, p.random.distortion) + 1e-9


@pytest.mark.parametrize("k", [24, 40])
def test_a_tight_budget_does_not_settle_for_even_times_that_miss_a_signal(k):
    # Two of these are a multiple of k apart, and no others are.
    freqs = np.r_[np.arange(k - 1), k] + k * np.arange(k) ** 2
    p = plan(freqs, duration=1, n_samples=k)
    assert p.distortion < 1 == pytest.approx(p.even.distortion)
    values = np.exp(2j * np.pi * np.outer(p.times, freqs)) @ np.arange(1, k + 1)
    np.testing.assert_allclose(p.fit(values).amplitudes, np.arange(1, k + 1), rtol=1e-6)


def test_the_command_ignores_no_option(tmp_path):
    file = tmp_path / "measured.csv"
    file.write_text("time,level\n" + "".join(f"{t},{np.cos(2 * np.pi * t)}\n" for t in np.linspace(0, 1, 31)))
    fit = [*COMMAND, "--fit", str(file)]
    plain = CliRunner().invoke(main, fit)
    assert plain.exit_code == 0
    assert "is not used" not in plain.stderr
    for option in (["--samples", "12"], ["--allowed", "0:1"], ["--seed", "0"]):
        run = CliRunner().invoke(main, fit + option)
        assert run.stdout == plain.stdout
        assert f"{option[0]} is not used with --fit" in run.stderr
    run = CliRunner().invoke(main, [*COMMAND, "--samples", "12", "--value", "level", "--out", str(file)])
    assert (run.exit_code, file.read_text()[:10]) == (2, "time,level")
