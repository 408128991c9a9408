"""Starting a server in a process of its own, for the benchmarks and the tests in a browser."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Any


@contextmanager
def running(*arguments: str, **options: Any) -> Iterator[tuple[str, int]]:
    """Run Python with these arguments and `Popen`'s options. Gives the first URL printed, and its id."""
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        # A full pipe would stall a server that logs.
        drain = Thread(target=process.stdout.read, daemon=True)
        try:
            found = next(filter(None, (re.search(r"http://\S+", line) for line in process.stdout)))
            drain.start()
            yield found[0], process.pid
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()
            if drain.is_alive():
                drain.join(5)
