"""Sizes past which work is refused before anything is allocated."""

import os
from dataclasses import dataclass

from fe_plugin.core.errors import InputError


@dataclass(frozen=True)
class Limits:
    """Each field is a key of the case file's `[limits]`. Memory defaults to the machine's, output to the free disk."""

    elements: int = 5_000_000
    dofs: int = 30_000_000
    steps: int = 10_000_000
    modes: int = 5_000
    runs: int = 100_000
    memory_gb: float | None = None
    output_gb: float | None = None

    def require(self, key: str, wanted: float, what: str) -> None:
        """Refuse `wanted` of the things that the field `key` counts."""
        allowed = getattr(self, key)
        if not wanted <= allowed:
            raise InputError(
                f"{what} needs {wanted:,.0f} {key}, and the limit is {allowed:,}. "
                f"Check the input; if this is meant, raise `{key}` in [limits]."
            )

    def require_memory(self, size: float, what: str) -> None:
        allowed = _machine_memory() if self.memory_gb is None else self.memory_gb * 1e9
        if size > allowed:
            raise InputError(
                f"{what} needs about {size / 1e9:,.3g} GB of memory, and the limit is {allowed / 1e9:,.3g} GB. "
                "Ask for less, or raise `memory_gb` in [limits]."
            )


def _machine_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return float("inf")
