"""A built model with its solver: the one way in for the command line, the Python functions and the plugins."""

import time
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, partial

from threadpoolctl import ThreadpoolController

from fe_io.series import Outcome
from fe_plugin.case.analyses import Analysis, named_loads
from fe_plugin.case.build import Built
from fe_plugin.case.schema import Case, Output, unknown
from fe_plugin.core.errors import InputError, ModelWarning
from fe_plugin.core.result import Progress, Result
from fe_plugin.core.workspace import Workspace
from fe_plugin.depiction import Depiction
from fe_plugin.dispatch import Call, solve
from fe_plugin.load_choice import chosen_loads
from fe_plugin.outcomes import outcome_of


class Job:
    def __init__(self, case: Case, built: Built) -> None:
        self.case, self.built = case, built
        self.workspace = Workspace(built.structure)
        self._unreported = 0.0  # seconds of assembly that no analysis has counted yet

    @cached_property
    def depiction(self) -> Depiction:
        counted = "system" in vars(self.workspace)
        start = time.perf_counter()
        depiction = Depiction(self.built, self.workspace.system)
        self._unreported = 0.0 if counted else time.perf_counter() - start
        return depiction

    @property
    def warnings(self) -> list[str]:
        """About the model itself."""
        return [*self.built.warnings, *self.depiction.system.warnings]

    def solve(self, table: Analysis, name: str, output: Output, progress: Progress | None = None) -> Result:
        """The result's warnings are those of the analysis alone."""
        known = self.built.structure.loads
        for key, load in named_loads(table):
            if load not in known:
                raise InputError(f"{key}: {unknown('load', load, known)}")
        notes: list[str] = []
        loads = chosen_loads(self.case, table, known, notes) if "loads" in type(table).model_fields else {}
        # NumPy's, SciPy's and the factorisation's thread pools fight over the cores if all are left on.
        with _thread_pools().limit(limits=1, user_api="blas"):
            start = time.perf_counter()
            result = solve(table, Call(self.built, self.workspace, loads, output, progress))
            seconds, self._unreported = time.perf_counter() - start + self._unreported, 0.0
        return replace(
            result,
            warnings=tuple(dict.fromkeys([*notes, *result.warnings])),
            loads=loads,
            seconds=seconds,
            _present=partial(self._present, name=name, output=output),
        )

    def _present(self, result: Result, *, name: str, output: Output, **changes: object) -> Outcome:
        return outcome_of(result, self.depiction, name, output.model_copy(update=changes))


def warn(messages: Iterable[str], depth: int) -> None:
    """Issue each message as a ModelWarning, at the line `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, ModelWarning, stacklevel=depth + 2)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
