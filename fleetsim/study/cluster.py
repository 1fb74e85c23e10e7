"""Batches on a Dask cluster. Its workers need the same fleetsim, and no shared disk."""

import logging
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from .. import __version__
from ..errors import InputError, WorkersLost
from .batch import Batch, Outcome, run_batch

_PATIENCE = 4
"""Seconds to wait for the scheduler, and then for a first worker."""
_VERSION = "__import__('importlib.util').util.find_spec('fleetsim') and __import__('fleetsim').__version__"


def _run_remotely(batch: Batch, version: str) -> tuple[Outcome, dict[str, bytes]]:
    """The outcome, and the log files. A worker may have joined since versions were checked."""
    if version != __version__:
        raise InputError(
            f"a worker has fleetsim {__version__}, and this is {version}; install the same on every worker"
        )
    with tempfile.TemporaryDirectory() as folder:
        outcome = run_batch(replace(batch, log_folder=batch.log_folder and Path(folder)))
        return outcome, {file.name: file.read_bytes() for file in Path(folder).iterdir()}


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            cure = (
                "install the extra with `pip install '.[cluster]'` in fleetsim's folder, or `pip install distributed`"
            )
            raise InputError(f"--cluster needs Dask, which is not installed; {cure}") from None
        self._address = address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client: Any = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, TimeoutError):
            raise InputError(
                f"--cluster {address}: no Dask scheduler answers there; start it, or check the address"
            ) from None
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(
                f"--cluster {self._address}: has no workers; start `dask worker {self._address}`"
            ) from None
        # The question is put as text, since a worker with no fleetsim could not unpickle a function of ours.
        versions = self._client.run(eval, _VERSION, {})
        if others := {worker: found for worker, found in versions.items() if found != __version__}:
            cure = f"and this is {__version__}; install the same version there"
            raise InputError(
                *(
                    f"--cluster: the worker {worker} has {f'fleetsim {found}' if found else 'no fleetsim'}, {cure}"
                    for worker, found in others.items()
                )
            )
        self.size: int = sum(self._client.nthreads().values())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def stop(self) -> None:
        """The workers write nothing here, so they need not be waited for."""

    def run(self, batches: Sequence[Batch], seconds: float = 0.0) -> Iterator[tuple[int, Outcome]]:
        """Dask runs a lost worker's batches again elsewhere."""
        from distributed import KilledWorker, as_completed

        submit = self._client.submit
        futures = {
            submit(_run_remotely, each, __version__, pure=False, priority=-n): n for n, each in enumerate(batches)
        }
        for future in as_completed(list(futures), loop=self._client.loop):
            try:
                outcome, files = future.result()
            except (KilledWorker, CancelledError, ConnectionError) as error:
                raise WorkersLost(
                    f"--cluster {self._address}: was lost ({type(error).__name__}); try --resume"
                ) from None
            place = futures.pop(future)
            if folder := batches[place].log_folder:
                for name, data in files.items():
                    (folder / Path(name).name).write_bytes(data)
            yield place, outcome
