"""Work through many rows a batch at a time, so that temporary arrays stay small and in the processor's cache."""

from collections.abc import Iterator

from ado_duck.core.execution.job import Job

BATCH_ROWS = 1 << 15


def batches(count: int, job: Job | None = None, stage: str = "") -> Iterator[slice]:
    """Yield slices that cover range(count) in order. A job is told how far the stage has come.

    >>> [(rows.start, rows.stop) for rows in batches(40_000)]
    [(0, 32768), (32768, 40000)]
    """
    for first in range(0, count, BATCH_ROWS):
        if job is not None:
            job.report(stage, first, count)
        yield slice(first, min(first + BATCH_ROWS, count))
