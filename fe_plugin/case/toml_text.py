"""TOML as people type it: slips with one meaning are mended, and the others are named."""

import re
import tomllib
from typing import Any

from fe_plugin.core.errors import InputError

_STRING_OR_COMMENT = r'''(?s:""".*?"""|\'\'\'.*?\'\'\')|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#[^\n]*'''
_PATH = r"""((?<![\w.])(?:mesh|file)"?[ \t]*=[ \t]*)"([^"\n]*\\[^"\n]*)\""""
_TRUE_ESCAPES = r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})*"
_NUMBER = r"(?<![\w.])(?=\.?\d)(\d*)(\.\d*)?(?:[eEdD]([-+]?\d+))?(?![\w.]|[ \t]*=)"
_LOOKALIKES = str.maketrans(
    {**dict.fromkeys("\u2212\u2013\u2010\u2011", "-"), **dict.fromkeys("\xa0\u2009\u202f\u3000", " ")}
    | dict.fromkeys("\u200b\ufeff\x1a", "")
)
_HINTS = (
    (r'"[^"]*\\[^"]*"', "In double quotes a backslash starts an escape. Use single quotes or forward slashes."),
    (r"[“”„‘’]", "The line has a curly quote. Use straight quotes."),
    (r"=\s*[-+]?[\d.]+,\d", "Write numbers with a decimal point and no commas: 0.3 and 7850, not 0,3 or 7,850."),
    (r"^\s*(//|;|%|!)", "A comment starts with #."),
    (r";", "TOML has no semicolons: put commas between a list's items, and each key on its own line."),
    (r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*[*/^×]", "Formulas are not evaluated. Write the number, such as 210e9."),
    (r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?[ ']\d", "Write numbers without spaces, or with underscores: 210_000."),
    (r"=\s*[-+]?[\d.]+(?:[eE][-+]?\d+|(?![eE]))\s*[A-Za-z%°]", "Numbers carry no unit; keep to one system of units."),
    (r"=\s*\(", "A list stands in square brackets."),
    (r"=\s*\[?\s*(?!true|false)[^\W\d]", 'Text needs quotes, as in type = "beam".'),
    (
        r"^\s*\[[^\]\"']*(?:\w \w|[^\x00-\x7f])[^\]]*\]",
        'A name with spaces or accents needs quotes: [loads."my load"].',
    ),
    (r"\{[^}]*$", "A table in { } must end on the line where it starts."),
    (r"^[^=]*:|\{[^=]*:", "A key and its value are joined by =, not by a colon."),
)


def parse_toml(text: str, file: str) -> dict[str, Any]:
    text = re.sub(_PATH, _literal_path, re.sub(r"\r\n?", "\n", text))
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_mended(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text, file)) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{file}: a value is too long or too deeply nested to read. Is this a case file?") from error


def _literal_path(match: re.Match[str]) -> str:
    """Keep the backslashes of "C:\\temp\\new.msh", which TOML would read as a tab and a line break."""
    key, path = match.groups()
    return match[0] if re.fullmatch(_TRUE_ESCAPES, path) else key + '"' + path.replace("\\", "\\\\") + '"'


def _mended(text: str) -> str:
    curly = r"[“”„]([^“”\"\n]*)[“”\"]|[‘’]([^‘’'\n]*)[‘’']"
    text = re.sub(f"{_STRING_OR_COMMENT}|{curly}", _straight, text)
    parts = re.split(f"({_STRING_OR_COMMENT})", re.sub(_PATH, _literal_path, text))
    parts[::2] = map(_mended_code, parts[::2])
    return "".join(parts)


def _straight(match: re.Match[str]) -> str:
    return f'"{match[1]}"' if match[1] is not None else f"'{match[2]}'" if match[2] is not None else match[0]


def _mended_code(code: str) -> str:
    code = re.sub(_NUMBER, _number, code.translate(_LOOKALIKES))
    return re.sub(r"(=[ \t]*)(True|TRUE|False|FALSE)\b", lambda match: match[0].lower(), code)


def _number(match: re.Match[str]) -> str:
    """.5, 5., 1.e3 and 2.1D11 as TOML wants them. A name in a table's heading stays."""
    whole, fraction, exponent = match.groups()
    before = match.string[max(match.start() - 40, 0) : match.start()]
    if (fraction is None and exponent is None) or re.search(r"[A-Za-z_]-$", before):
        return match[0]
    return (whole or "0") + (fraction.ljust(2, "0") if fraction else "") + (f"e{exponent}" if exponent else "")


def _explained(message: str, text: str, file: str) -> str:
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    if found is None:
        return f"{file} is not valid TOML: {message}. Look for a bracket or a quote that is not closed."
    line = text.split("\n")[int(found[1]) - 1].strip()[:200]
    reason = message[: found.start()]
    if "twice" in reason or "overwrite" in reason:
        hint = "A key or a [table] may appear once; entries that repeat have double brackets, as in [[members]]."
    else:
        code = line.partition("#")[0]
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, code)), "")
    visible = "".join(letter if letter.isprintable() else " " for letter in line)
    return f"{file}, line {found[1]}: not valid TOML ({reason}).\n  {visible}\n{hint}".rstrip()
