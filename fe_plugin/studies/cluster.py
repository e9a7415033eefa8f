"""An executor of the workers of a Dask scheduler. Only the workers need fe-plugin, and nothing needs a shared disk."""

import asyncio
import logging
import pickle
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, ParamSpec, TypeVar

from fe_plugin._version import __version__
from fe_plugin.core.errors import InputError
from fe_plugin.studies.driver import ExecutorLostError

P = ParamSpec("P")
T = TypeVar("T")

_CONNECT_SECONDS = 10
_ADDRESS = re.compile(r"((tcp|tls|ws|wss|ucx)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})/?")
_LARGE_TASKS = {"distributed.admin.large-graph-warning-threshold": "1TB"}


@contextmanager
def connect(address: str, warning: Callable[[str], None]) -> Iterator[Executor]:
    """Raises an InputError if Dask is missing, if nothing answers, or if a worker has another fe-plugin."""
    try:
        import dask.config
        import distributed  # noqa: F401
    except ImportError:
        raise InputError('--scheduler needs Dask distributed: pip install "fe-plugin[cluster]".') from None
    with ExitStack() as stack:
        # Dask logs a traceback for each lost connection, which we report in a line.
        logger = logging.getLogger("distributed")
        for quiet in logger, logger.getChild("client"):
            stack.callback(quiet.setLevel, quiet.level)
            quiet.setLevel(logging.CRITICAL + 1)
        stack.enter_context(dask.config.set(_LARGE_TASKS))
        client = _client(address.strip())
        stack.callback(client.close)
        for worker, version in sorted(client.run(_portable()[0], on_error="ignore").items()):
            if version != __version__:
                raise InputError(
                    f"The worker at {worker} has {f'fe-plugin {version}' if version else 'no fe-plugin'}, and this is "
                    f"fe-plugin {__version__}. Install the same version on every worker."
                )
        if not client.nthreads():
            warning(f"The scheduler has no workers. Waiting for one: start it with `dask worker {address}`.")
        yield _Cluster(client, address)


def _client(address: str) -> Any:
    """The form is checked first: given no address, Dask would start a cluster of its own."""
    from distributed import Client

    advice = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    form = _ADDRESS.fullmatch(address)
    if not form or int(form["port"]) > 65535:
        raise InputError(f'--scheduler "{address}" is not the address of a Dask scheduler. {advice}')
    try:
        if (kind := asyncio.run(_identity(address.rstrip("/")))) != "Scheduler":
            raise ValueError(f"that is a {kind}")
        return Client(address.rstrip("/"), timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        reason = f"nothing in {_CONNECT_SECONDS:g} s" if isinstance(error, TimeoutError) else error
        raise InputError(f"No Dask scheduler answers at {address} ({reason}). {advice}") from None


async def _identity(address: str) -> str:
    """A client would wait for ever on a port that is open but silent, such as the dashboard's."""
    import distributed

    dask: Any = distributed
    async with dask.rpc(address, connection_args=dask.Security().get_connection_args("client")) as server:
        return str((await asyncio.wait_for(server.identity(), _CONNECT_SECONDS))["type"])


class _Cluster(Executor):
    """Dask gives the task of a worker that dies to another."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._call = client, _portable()[1]
        self._lost = f"The scheduler at {address} is gone, or has cancelled the sweep. Run it again to resume."

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        if self._client.status != "running":
            raise ExecutorLostError(self._lost)
        call = pickle.dumps(partial(fn, *args, **kwargs))
        remote = self._client.submit(self._call, __version__, call, pure=False)
        local: Future[T] = Future()
        remote.add_done_callback(partial(self._deliver, local))
        return local

    def _deliver(self, local: Future[Any], remote: Any) -> None:
        from distributed.comm.core import CommClosedError

        if not local.set_running_or_notify_cancel():
            return
        try:
            local.set_result(pickle.loads(remote.result()))
        except BaseException as error:
            lost = remote.cancelled() or isinstance(error, CommClosedError) or self._client.status != "running"
            local.set_exception(ExecutorLostError(self._lost) if lost else error)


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
