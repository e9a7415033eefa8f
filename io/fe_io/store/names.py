"""Which analysis names can be file names, on every system and side by side."""

import re
import unicodedata
from collections.abc import Iterable

from fe_io.errors import FileError

_OWN_FILES = ("model.vtu", "summary.json", "case.json", "sweep.csv", "report.html", "mechanism.vtu")
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_DERIVED = re.compile(r"(.+?)(?:(?:_envelope|_members|_cycle_\d+)(?:\.pvd|\.vtu)?|\.pvd|\.csv|\.vtkhdf)")
# File systems allow 255 bytes, and a name gets suffixes such as "_cycle_12_0000.vtu".
_MOST_BYTES = 200


def check_names(names: Iterable[str], *, alone: bool = False) -> None:
    """Raise FileError unless these analyses can have their files in one folder.

    A result that is written `alone` may share its stem with a file of a run, as "model.pvd" does.
    """
    seen: dict[str, str] = {}
    for name in names:
        if fault := _fault(name, alone):
            raise FileError(f"The analysis name {name!r} {fault}. Rename the analysis.")
        if (key := _folded(name)) in seen:
            raise FileError(
                f"The analyses {seen[key]!r} and {name!r} would share their files where letter case is ignored. "
                "Rename one of them."
            )
        seen[key] = name
    for key, name in seen.items():
        if (match := _DERIVED.fullmatch(key)) and match[1] in seen:
            raise FileError(
                f"The analysis name {name!r} collides with an output file of the analysis {seen[match[1]]!r}. "
                "Rename one of them."
            )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _fault(name: str, alone: bool) -> str | None:
    if not name.strip():
        return "is empty"
    if match := _FORBIDDEN.search(name):
        return f"has the character {match[0]!r}, which a file name cannot have"
    if name[0] in ". " or name[-1] in ". ":
        return "starts or ends with a dot or a space, which is not safe in a file name"
    if _DEVICE.fullmatch(name):
        return "is the name of a device on Windows"
    if len(name.encode()) > _MOST_BYTES:
        return f"is longer than {_MOST_BYTES} bytes"
    for file in _OWN_FILES:
        if _folded(name) == file or (_folded(name) == file.partition(".")[0] and not alone):
            return f"collides with the output file {file}"
    return None
