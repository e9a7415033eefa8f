"""An executor of the workers of a Dask scheduler. Only the workers need fe-plugin, and nothing needs a shared disk."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any, ParamSpec, TypeVar

from fe_plugin._version import __version__
from fe_plugin.core.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

_CONNECT_SECONDS = 10
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1TB"}


@contextmanager
def connect(address: str, warning: Callable[[str], None]) -> Iterator[Executor]:
    """Raises an InputError if Dask is missing, if nothing answers, or if a worker has another fe-plugin."""
    try:
        import dask.config
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask distributed: pip install "fe-plugin[cluster]".') from None
    advice = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():
        raise InputError(f"--scheduler is empty. {advice}")
    try:
        client: Any = distributed.Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). {advice}") from None
    try:
        with dask.config.set(_QUIET):
            versions = client.run(_portable()[0], on_error="ignore")
            for worker, version in sorted(versions.items()):
                if version != __version__:
                    raise InputError(
                        f"The worker at {worker} has {f'fe-plugin {version}' if version else 'no fe-plugin'}, and this "
                        f"is fe-plugin {__version__}. Install the same version on every worker."
                    )
            if not client.nthreads():
                warning(f"The scheduler has no workers. Waiting for one: start it with `dask worker {address}`.")
            yield _Cluster(client, address)
    finally:
        client.close()


class _Cluster(Executor):
    """Dask gives the task of a worker that dies to another."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._call = client, address, _portable()[1]

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        if self._client.status != "running":
            raise ConnectionError(f"The scheduler at {self._address} is lost. Run the sweep again to resume it.")
        call = pickle.dumps(partial(fn, *args, **kwargs))
        remote = self._client.submit(self._call, __version__, call, pure=False)
        local: Future[T] = Future()
        remote.add_done_callback(partial(self._deliver, local))
        return local

    def _deliver(self, local: Future[Any], remote: Any) -> None:
        if not local.set_running_or_notify_cancel():
            return
        try:
            local.set_result(pickle.loads(remote.result()))
        except BaseException as error:
            lost = f"The scheduler at {self._address} dropped this run. Run the sweep again to retry it."
            local.set_exception(ChildProcessError(lost) if remote.cancelled() else error)


def _portable() -> tuple[Callable[[], str | None], Callable[[str, bytes], bytes]]:
    """Functions that are pickled whole, because they are nested, and so run where fe-plugin is absent or different."""

    def installed() -> str | None:
        try:
            import fe_plugin
        except ImportError:
            return None
        return fe_plugin.__version__

    def sweep_run(version: str, call: bytes) -> bytes:
        if installed() != version:
            found = f"fe-plugin {installed()}" if installed() else "no fe-plugin"
            raise ChildProcessError(f"A worker has {found}, and this is fe-plugin {version}. Install the same version.")
        from distributed import get_worker

        from fe_plugin.studies.processes import use_threads

        use_threads(get_worker().state.nthreads)
        return pickle.dumps(pickle.loads(call)())

    return installed, sweep_run
