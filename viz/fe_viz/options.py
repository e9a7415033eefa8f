"""The keyword options that plots share. This module is light, so that typed wrappers can import it."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

from fe_io.errors import FileError

Style = Literal["lines", "tubes", "sections"]
View = Literal["iso", "xy", "xz", "yz"]


class Output(TypedDict, total=False):
    """Where a picture goes. With neither `plotter` nor `save` it opens in a window, unless `show` is false."""

    plotter: Any
    save: str | PathLike[str] | None
    show: bool | None
    size: tuple[int, int] | None
    view: View | None
    title: str | None


class Look(Output, total=False):
    """How a result is drawn. `scalars` names an array or a component, such as "stress" or "displacement.z"."""

    scalars: str | None
    scale: float | None
    style: Style | None
    cmap: str | None
    clim: tuple[float, float] | None
    undeformed: bool


def require_known(options: Mapping[str, Any], kind: Any) -> None:
    for name in options.keys() - kind.__annotations__.keys():
        raise FileError(f"This plot has no option {name!r}. Its shared options are: {', '.join(kind.__annotations__)}.")


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    if value not in (choices := list(choices)):
        raise FileError(f"There is no {name} {value!r}. Use one of: {', '.join(choices)}.")
