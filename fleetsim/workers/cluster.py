"""Batches on a Dask cluster. Its workers need the same code, and no shared disk."""

import logging
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

from .. import __version__
from ..errors import InputError, WorkersLost
from ..identity import loaded_digest, source_digest
from ..terminal import warn
from .batch import Batch, Outcome, run_batch
from .parcel import Post, unpack

_PATIENCE = 4
"""Seconds to wait for the scheduler, and then for a first worker."""
_WITHOUT_WORKERS = 60
"""Seconds to wait for another worker, once the last has gone."""
_VERSION = "__import__('importlib.util').util.find_spec('fleetsim') and __import__('fleetsim').__version__"
_DIGEST = "__import__('importlib').import_module('fleetsim.identity').loaded_digest('fleetsim')"
_SAME = "install the same code there, and restart the worker"


def _run_remotely(pickled: bytes, code: dict[str, str | None]) -> tuple[Outcome, dict[str, bytes]]:
    """The outcome, and the log files. Each batch checks the code, as a worker may join at any time.

    The batch comes pickled, so that the scheduler needs none of the user's code.
    """
    for module, digest in code.items():
        # A class from a module that the worker lacks may have come whole, with the batch.
        if loaded_digest(module) not in (digest, None):
            raise InputError(f"--cluster: a worker has other code for {module} than this machine; {_SAME}")
    try:
        batch = unpack(pickled)
    except ImportError as error:
        raise InputError(f"--cluster: a worker lacks the module {error.name}; {_SAME}") from None
    with tempfile.TemporaryDirectory() as folder:
        outcome = run_batch(replace(batch, log_folder=batch.log_folder and Path(folder)))
        return outcome, {name: Path(folder, name).read_bytes() for name in outcome.logs}


def _code_of(post: Post) -> dict[str, str | None]:
    theirs = post.modules - {"fleetsim", "numba", "numpy", "scipy"}
    return {"fleetsim": loaded_digest("fleetsim")} | {name: source_digest(name) for name in sorted(theirs)}


@contextmanager
def _quiet(*names: str) -> Iterator[None]:
    """Dask logs a traceback for each trouble that it also raises."""
    loggers = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in loggers.items():
            logger.setLevel(level)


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
        with ExitStack() as stack:
            stack.enter_context(_quiet("distributed", "distributed.client", "tornado.application", "asyncio"))
            try:
                self._client: Any = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
            except (OSError, ValueError, TimeoutError):
                raise InputError(
                    f"--cluster {address}: no Dask scheduler answers there; start it, or check the address"
                ) from None
            stack.callback(self._close)
            with self._watching():
                self._check_workers()
            self._open = stack.pop_all()

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(
                f"--cluster {self._address}: has no workers; start `dask worker {self._address}`"
            ) from None
        # The questions are put as text, since a worker with no fleetsim could not unpickle a function of ours.
        others = {
            worker: f"has {f'fleetsim {found}' if found else 'no fleetsim'}, and this is {__version__}"
            for worker, found in self._client.run(eval, _VERSION, {}).items()
            if found != __version__
        } or {
            worker: f"has other code under the same version, {__version__}"
            for worker, found in self._client.run(eval, _DIGEST, {}, on_error="return").items()
            if found != loaded_digest("fleetsim")
        }
        if others:
            raise InputError(*(f"--cluster: the worker {worker} {what}; {_SAME}" for worker, what in others.items()))
        self.size: int = sum(self._client.nthreads().values())

    def _close(self) -> None:
        with suppress(Exception):
            self._client.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def stop(self) -> None:
        """The workers write nothing here, so they need not be waited for."""

    def _lost(self, what: str) -> WorkersLost:
        return WorkersLost(
            f"--cluster {self._address}: {what}; once it is back, repeat the command (a run with --resume)"
        )

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Turns whatever Dask raises for want of its scheduler into one plain error."""
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise self._lost("workers keep dying, perhaps for want of memory") from None
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise self._lost("the scheduler was lost") from None
            raise

    def run(self, batches: Sequence[Batch], seconds: float = 0.0) -> Iterator[tuple[int, Outcome]]:
        """Dask runs a lost worker's batches again elsewhere."""
        post = Post(batches)
        code = _code_of(post)
        finished: SimpleQueue[Any] = SimpleQueue()
        places = {}
        with self._watching():
            for place, batch in enumerate(batches):
                future = self._client.submit(_run_remotely, post.pack(batch), code, pure=False, priority=-place)
                places[future] = place
                future.add_done_callback(finished.put)
        while places:
            with self._watching():
                future = self._patiently(finished.get)
                outcome, files = self._patiently(future.result)
            place = places.pop(future)
            if folder := batches[place].log_folder:
                for name, data in files.items():
                    (folder / Path(name).name).write_bytes(data)
            yield place, outcome

    def _patiently(self, ask: Callable[..., Any]) -> Any:
        """The answer to `ask(timeout=...)`, for as long as the cluster could still give one."""
        alone_since, timeout = None, 1
        while True:
            with suppress(Empty, TimeoutError):
                return ask(timeout=timeout)
            if self._client.status != "running":
                raise ConnectionError
            if self._client.nthreads():
                # A large log takes long to arrive.
                alone_since, timeout = None, min(timeout + 1, _WITHOUT_WORKERS)
            elif alone_since is None:
                alone_since, timeout = time.monotonic(), 1
                warn([f"--cluster {self._address}: has no workers left; waiting {_WITHOUT_WORKERS} s for one to join"])
            elif time.monotonic() - alone_since > _WITHOUT_WORKERS:
                raise self._lost("its last worker was lost")
