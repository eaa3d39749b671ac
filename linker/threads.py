"""Run native work on several cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The results in order. A failure waits for the other items; Ctrl-C does not."""
    threads = ThreadPoolExecutor(os.cpu_count())
    try:
        futures = [threads.submit(work, item) for item in items]
        wait(futures)
        return [future.result() for future in futures]
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
