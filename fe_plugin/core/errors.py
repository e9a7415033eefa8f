"""Errors and warnings."""

from typing import Any


class InputError(ValueError):
    """The input is wrong. The message names the item, the place and the remedy."""


class MechanismError(InputError):
    """The model can move without straining anything. `motions` (motion, node, 6) shows how."""

    def __init__(self, message: str, motions: Any = None) -> None:
        super().__init__(message)
        self.motions = motions


class ModelWarning(UserWarning):
    """The model solves, but may not be the one that was meant, or the answer may be less accurate than it looks."""


def counted(number: Any, noun: str) -> str:
    """Such as "1 mode" or "1,200 nodes"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
