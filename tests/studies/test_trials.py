import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from fsqlab.studies.interpolation import family_trial
from fsqlab.studies.trials import grid, iter_trials, run_trials

CASES = grid(signal=["well separated", "close pairs"], tones=[4])


def test_a_local_dask_cluster_gives_the_numbers_of_one_process():
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    # Dask opens a status port even without a dashboard, and would otherwise choose the address itself.
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        spread = run_trials(family_trial, CASES, 4, executor=client.get_executor())
    pd.testing.assert_frame_equal(spread, run_trials(family_trial, CASES, 4), check_exact=True)


def test_threads_give_the_same_table_in_the_same_order():
    with ThreadPoolExecutor(3) as pool:
        spread = run_trials(family_trial, CASES, range(5, 8), executor=pool)
    pd.testing.assert_frame_equal(spread, run_trials(family_trial, CASES, range(5, 8)), check_exact=True)
    assert spread["seed"].tolist() == [5, 5, 6, 6, 7, 7]


def test_closing_the_generator_cancels_what_has_not_started():
    started, closed = [], threading.Event()

    def trial(seed):
        started.append(seed)
        if seed:
            closed.wait(30)
        return {}

    with ThreadPoolExecutor(1) as pool:
        trials = iter_trials(trial, [{}], 50, executor=pool)
        assert next(trials) == (0, {"seed": 0})
        trials.close()
        closed.set()
    assert started in ([0], [0, 1])


def test_too_many_trials_are_refused_at_once():
    with pytest.raises(ValueError, match="cases × seeds"):
        run_trials(pytest.fail, [{}], 10**12)
