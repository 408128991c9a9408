"""One BLAS thread for small problems.

numpy and scipy each keep a pool of threads. On busy cores, waking them costs many times more than a small
solve does.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (loads scipy's own BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)

# The setting is process-wide, so overlapping calls share it: the first in limits, the last out restores.
_lock = threading.Lock()
_restore = ExitStack()
_users = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread, then restore the user's setting. Also a decorator: ``@one_blas_thread()``."""
    global _users
    with _lock:
        if _users == 0:
            _restore.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _restore.close()
