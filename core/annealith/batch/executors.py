"""The one interface through which a batch's members run, and its local form."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from annealith.support.jobs import Job, Progress

Task = Callable[[], Job[Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Finished(Progress):
    """What an ``Executor`` yields when a task has ended.

    Parameters
    ----------
    key : str
        The task's key.
    value : object
        What its job returned.
    """

    key: str
    value: Any


class Executor(Protocol):
    """Somewhere to run a batch's members: any object with this method."""

    def run(self, tasks: Mapping[str, Task]) -> Generator[Progress, None, None]:
        """Run ``tasks``, each a function without arguments that returns a job.

        Yields one ``Finished`` for each, in any order, and other progress often in between. Closing
        the generator abandons the tasks that are left.
        """
        ...


class LocalExecutor:
    """Runs tasks in turn on the calling thread; each already uses every core."""

    def run(self, tasks: Mapping[str, Task]) -> Generator[Progress, None, None]:
        for key, task in tasks.items():
            value = yield from task()
            yield Finished("Finished", key=key, value=value)
