"""One BLAS thread for small problems.

numpy and scipy each keep a pool of threads. On busy cores, waking them costs many times more than a small
solve does.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that the controller finds it)
from threadpoolctl import LibController, ThreadpoolController

_lock = threading.Lock()
_users = 0
# The sizes that the last call to leave must put back.
_shared_sizes: dict[LibController, int] = {}


@cache
def _pools() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _is_shared(pool: LibController) -> bool:
    """Whether a pool's size holds for the whole process. MKL and OpenMP can keep one for each thread."""
    return pool.internal_api == "openblas" and pool.threading_layer == "pthreads"


def _resize(pool: LibController, size: int) -> None:
    pool.set_num_threads(size)
    # Since threadpoolctl 3.8, the thread that resizes OpenBLAS shuts out all others until it lets go.
    if hasattr(pool, "clear_controlling_thread"):
        pool.clear_controlling_thread()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread, then restore the user's setting. Also a decorator: ``@one_blas_thread()``.

    Calls may overlap, in any threads and in any order.
    """
    global _users
    own_sizes: dict[LibController, int] = {}
    with _lock:
        _users += 1
        for pool in _pools():
            if (size := pool.get_num_threads() or 1) > 1:
                _resize(pool, 1)
                (_shared_sizes if _is_shared(pool) else own_sizes)[pool] = size
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                own_sizes |= _shared_sizes
                _shared_sizes.clear()
            for pool, size in own_sizes.items():
                _resize(pool, size)
