import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import permutations

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

from fsqlab.support import threads
from fsqlab.support.threads import one_blas_thread


def blas_threads():
    return {pool["num_threads"] for pool in ThreadpoolController().select(user_api="blas").info()}


@pytest.fixture
def workers():
    """Three threads that stay alive, and a way to run a step in each."""
    with ExitStack() as stack:
        pools = [stack.enter_context(ThreadPoolExecutor(1)) for _ in range(3)]
        yield [lambda step, *args, pool=pool: pool.submit(step, *args).result() for pool in pools]


def test_calls_that_overlap_out_of_order_still_restore_the_users_setting():
    with threadpool_limits(2, user_api="blas"):
        first, second = one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert blas_threads() == {1}
        second.__exit__(None, None, None)
        assert blas_threads() == {2}


@pytest.mark.parametrize("leaving", list(permutations(range(3))))
def test_threads_may_leave_in_any_order(leaving, workers):
    # The first thread sets the user's own limit, so it is the one that threadpoolctl listens to.
    user = workers[0](lambda: threadpool_limits(2, user_api="blas").__enter__())
    calls = [one_blas_thread() for _ in workers]
    for run, call in zip(workers, calls, strict=True):
        run(call.__enter__)
    during = []
    for j in leaving:
        during.append(workers[j](blas_threads))
        workers[j](calls[j].__exit__, None, None, None)
    after = workers[0](blas_threads)
    workers[0](user.__exit__, None, None, None)
    assert (during, after) == ([{1}] * 3, {2})


def test_a_library_with_a_size_for_each_thread_is_limited_and_restored_in_each(workers, monkeypatch):
    class Local(threading.local):
        internal_api, size = "mkl", 4

        def get_num_threads(self):
            return self.size

        def set_num_threads(self, size):
            self.size = size

    pool = Local()
    monkeypatch.setattr(threads, "_pools", lambda: [pool])
    calls = [(run, one_blas_thread()) for run in workers]
    for run, call in calls:
        run(call.__enter__)
    for run, call in calls:
        assert run(pool.get_num_threads) == 1
        run(call.__exit__, None, None, None)
    assert [run(pool.get_num_threads) for run in workers] == [4, 4, 4]


def test_an_error_restores_the_setting():
    with threadpool_limits(2, user_api="blas"):
        with pytest.raises(ZeroDivisionError), one_blas_thread():
            _ = 1 / 0
        assert blas_threads() == {2}
