"""Running a batch's members on a Dask cluster."""

import pickle
import pkgutil
import warnings
from collections.abc import Generator, Mapping
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from annealith import __version__
from annealith.batch.executors import Finished, Task
from annealith.support.errors import InputError
from annealith.support.jobs import Progress, finish
from annealith.support.memory import process_limit

_POLL_SECONDS = 0.2


class DaskExecutor:
    """Runs a batch's members on the workers of a Dask cluster.

    Each worker needs this version of Annealith, which is checked before any task is sent. A task
    that exceeds its worker's memory limit is refused, and one whose worker is lost runs again.
    Dask runs whatever code its peers send, so use only a cluster that you trust.

    Parameters
    ----------
    address : str
        The scheduler's, such as ``tcp://host:8786``.
    connect_seconds : float
        How long to wait for the scheduler to answer.
    """

    def __init__(self, address: str, *, connect_seconds: float = 10.0) -> None:
        if not address.strip():
            raise InputError("The scheduler's address is empty.")
        self.address = address
        self.connect_seconds = connect_seconds

    def run(self, tasks: Mapping[str, Task]) -> Generator[Progress, None, None]:
        """Run ``tasks`` on the cluster, as ``Executor.run`` describes."""
        if not tasks:
            return
        yield Progress("Connecting")
        with self._connect() as client:
            self._check_workers(client)
            ended: SimpleQueue[Any] = SimpleQueue()
            waiting = {}
            for key, task in tasks.items():
                # Inputs travel inside the task: data scattered to a worker would die with it.
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    future = client.submit(
                        pickle.loads, _sealed(task), key=f"annealith-{uuid4().hex}"
                    )
                waiting[future] = key
                future.add_done_callback(ended.put)
            while waiting:
                try:
                    future = ended.get(timeout=_POLL_SECONDS)
                except Empty:
                    yield Progress(self._state(client))
                    continue
                if not future.done():  # its worker was lost just now, so it is running again
                    future.add_done_callback(ended.put)
                    continue
                value = self._fetch(future)
                yield Finished("Finished", key=waiting.pop(future), value=value)
                future.release()

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A cluster needs Dask, which pip install "annealith[cluster]" adds.'
            ) from None
        # In two steps, so that a client that fails can be closed: left alone, it stalls the exit.
        client = Client.__new__(Client)
        try:
            Client.__init__(
                client, self.address, timeout=self.connect_seconds, set_as_default=False
            )
        except (OSError, ValueError) as error:
            with suppress(Exception):
                client.close(timeout=1)
            raise InputError(f"No Dask scheduler answers at {self.address}.") from error
        return client

    def _check_workers(self, client: Any) -> None:
        """Ask each worker for its version, by a function that it has without Annealith."""
        try:
            found = client.run(pkgutil.resolve_name, "annealith:__version__", on_error="return")
        except OSError as error:
            raise self._lost() from error
        for worker, version in sorted(found.items()):
            if isinstance(version, OSError):  # it has just left
                continue
            if version != __version__:
                has = f"Annealith {version}" if isinstance(version, str) else "no working Annealith"
                raise InputError(
                    f"The worker at {worker} has {has}, but each worker needs {__version__}."
                )

    def _state(self, client: Any) -> str:
        if client.status == "running":
            with suppress(OSError):
                return "On the cluster" if client.nthreads() else "Waiting for a worker"
        raise self._lost()

    def _fetch(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise InputError(
                "One member ended every worker that tried it; they may have too little memory."
            ) from error
        except ImportError as error:
            raise InputError(f"A worker lacks Annealith or a package it needs: {error}.") from error
        except CancelledError as error:
            raise self._lost() from error

    def _lost(self) -> InputError:
        return InputError(f"The scheduler at {self.address} was lost before the batch ended.")


@dataclass(frozen=True)
class _Call:
    """Unpickling this runs the pickled ``task``, and gives its result."""

    task: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_task, (self.task, __version__)


def _sealed(task: Task) -> bytes:
    """A task as bytes for ``pickle.loads``.

    A worker or scheduler that cannot unpickle what Dask sends it dies, and the client is not told
    why. Unpickling inside the task makes that an ordinary error, also on a worker that joins late.
    """
    import cloudpickle

    return pickle.dumps(_Call(cloudpickle.dumps(task)))


def _run_task(task: bytes, version: str) -> Any:
    if version != __version__:
        raise InputError(f"A worker has Annealith {__version__}, but this is {version}.")
    with _worker_limit():
        return finish(pickle.loads(task)())


def _worker_limit() -> AbstractContextManager[None]:
    """The memory at which Dask would end this worker, which the system knows nothing of."""
    from distributed import get_worker

    manager = get_worker().memory_manager
    if not manager.memory_limit:
        return nullcontext()
    import dask.config

    share = dask.config.get("distributed.worker.memory.terminate") or 1
    name = "a Dask worker's limit, which dask worker --memory-limit sets"
    return process_limit(int(share * manager.memory_limit), name)
