"""case.toml as people save and type it."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from models.errors import InputError
from twin.files.findings import quoted
from twin.files.text import Warn, read_bytes, read_text

SLIPS = re.compile(
    r"""(?P<sound>"{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|\#.*)
    |["“”„«](?P<curly>[^"“”»\n]*)["“”»] | [‘’‚](?P<single>[^\n]*?)[‘’'](?!\w)
    |(?<![\w:.-])(?P<time>\d{1,3}:\d\d(?::\d\d)?(?:\ ?[AaPp][Mm])?|\d{1,2}\ ?[AaPp][Mm])(?![\w:.])
    |(?<==)[ \t]*(?P<comma>-?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,})))(?=[ \t]*(?:\#|$))
    |(?<==)[ \t]*(?P<flag>True|TRUE|False|FALSE)\b
    |(?P<sign>[\u00a0\u202f\u3000\u200b\ufeff\u2212\u2013＝，［］])""",
    re.VERBOSE | re.MULTILINE,
)
SIGNS = str.maketrans("\u00a0\u202f\u3000\u200b\ufeff\u2212\u2013＝，［］", "     --=,[]")


def toml_text(file: Path, encoding: str | None = None, warn: Warn | None = None) -> str:
    """With the slips of a word processor mended, if it is no valid TOML as it stands."""
    # The file may name its own encoding, in letters that every code page shares.
    stated = re.search(rb"""^\s*(?:files\.)?encoding\s*=\s*["']([\w-]+)""", read_bytes(file, file.name), re.MULTILINE)
    text = read_text(file, file.name, encoding or (stated[1].decode() if stated else None), warn)
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        tomllib.loads(text)
        return text
    return mended(text)


def read_toml(file: Path, encoding: str | None = None, warn: Warn | None = None) -> dict[str, Any]:
    text = toml_text(file, encoding, warn)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{file.name}: its brackets are nested too deeply.") from None
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        typed = text.split("\n")[int(line[1]) - 1].strip() if line else ""
        raise InputError(
            f"{file.name}: this is not valid TOML: {error}{f', in {quoted(typed)}' if typed else ''}. "
            'Give each key once, as key = value, with text in "quotes" and numbers as 1234.5.'
        ) from None


def mended(text: str) -> str:
    """TOML without the slips of a word processor or a hand that can mean only one thing."""

    def mend(slip: re.Match[str]) -> str:
        typed = slip[kind := str(slip.lastgroup)]
        match kind:
            case "curly" | "single" | "time":
                return '"' + typed.replace('"', '\\"') + '"'
            case "comma" | "flag":
                return " " + typed.replace(",", ".").lower()
            case "sign":
                return typed.translate(SIGNS)
        return typed

    return SLIPS.sub(mend, text)
