"""Text files and paths as people save and type them."""

import codecs
from pathlib import Path

from fe_io.errors import FileError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROLS = bytes([*range(9), *range(14, 27), *range(28, 32)])


def require_file(path: Path) -> int:
    """The size in bytes of a regular file that can be opened."""
    try:
        if path.is_dir():
            raise FileError(f"{path} is a folder. Name a file.")
        if path.exists() and not path.is_file():
            raise FileError(f"{path} is not a regular file. Save its content to a file and name that.")
        with path.open("rb"):
            return path.stat().st_size
    except FileError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise FileError(f"{path} does not exist.{_nearest_file(path)}") from None
    except (OSError, ValueError) as error:
        raise FileError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def read_bytes(path: Path) -> bytes:
    require_file(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}.") from None


def read_text(path: Path) -> str:
    """The text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file, with LF line ends and no byte-order mark."""
    return decode_text(read_bytes(path), str(path))


def decode_text(data: bytes, name: str) -> str:
    """As `read_text`, for the bytes of the file called `name`."""
    if encoding := wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise FileError(f"{name} is binary data, or damaged {encoding.upper()} text. Save it as UTF-8.") from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if len(data.translate(None, _CONTROLS)) != len(data):
        hint = " Export a spreadsheet as CSV." if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) else ""
        raise FileError(f"{name} holds binary data, not text. Save it as plain text.{hint}")
    text = decode_name(data).lstrip("\ufeff")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def decode_name(data: bytes) -> str:
    """UTF-8 where that is valid, and otherwise Windows-1252 or Latin-1."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 form of `data`, from its mark or from where its zero bytes fall."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if len(head) < 2 or b"\0" not in head:
        return None
    zeros = [head[k::4].count(0) > len(head[k::4]) / 2 for k in range(4)]
    if len(head) >= 4 and zeros[1] and zeros[2] and zeros[0] != zeros[3]:
        return "utf-32-be" if zeros[0] else "utf-32-le"
    even, odd = (head[k::2].count(0) / len(head[k::2]) for k in range(2))
    if max(even, odd) > 0.3 and min(even, odd) < 0.1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def resolve_path(text: str, base: Path) -> Path:
    """The path that a user means by `text`: either kind of slash, `~` for home, and relative to the folder `base`."""
    path = Path(text.strip().replace("\\", "/"))
    try:
        path = path.expanduser()
    except (RuntimeError, ValueError):
        return base / path
    return base / path


def _nearest_file(path: Path) -> str:
    from difflib import get_close_matches

    try:
        names = {entry.name.casefold(): entry.name for entry in path.parent.iterdir()}
    except OSError:
        return " Check the path."
    close = get_close_matches(path.name.casefold(), names, n=1, cutoff=0.8)
    return f" Did you mean {names[close[0]]}?" if close else " Check the path."
