"""The one place where a file's bytes become text."""

import codecs
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from models.errors import InputError
from twin.files.codepages import PAGES, code_page, readings, telling_word
from twin.files.findings import did_you_mean, listed, quoted
from twin.files.limits import refuse_large

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
RESAVE = 'Save it as UTF-8 text (in Excel, "CSV UTF-8")'
NAME_IT = 'or name the encoding: encoding = "{}" under [files] in case.toml, or --encoding in an import.'
EVIDENCE_BYTES = 200_000
NOT_ASCII = bytes(range(128, 256))
UNDECODED = "\ufffd"
CTRL_Z = "\x1a"
"""DOS ends a file with it."""

Warn = Callable[[str], None]


class Decoder:
    """Turns one file's bytes into text, block by block. The code page is chosen at the first byte that needs one."""

    def __init__(self, label: str, encoding: str | None = None, warn: Warn | None = None) -> None:
        self._label, self._stated, self._warn = label, encoding, warn
        self._codec: codecs.IncrementalDecoder | None = None
        self._encoding, self._line = "utf-8", 1
        self.fault: InputError | None = None
        """Why some bytes have become `UNDECODED`, if any have."""

    def lines(self, blocks: Iterable[bytes]) -> Iterator[str]:
        """Yield the text in pieces of whole lines, each of which ends in "\\n"."""
        held, rest = b"", ""
        for block in blocks:
            data = held + block
            # A character or a CR LF may lie across two blocks. Only one that is whole can show the code page.
            whole = len(data) if self._codec else len(data.rstrip(NOT_ASCII))
            held, text = data[whole:], rest + self._decode(data[:whole], final=False)
            end = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
            if rest := text[end:]:
                text = text[:end]
            if text:
                yield _one_line_end(text)
        if text := (rest + self._decode(held, final=True)).rstrip(CTRL_Z):
            yield _one_line_end(text).removesuffix("\n") + "\n"

    def whole(self, data: bytes) -> str:
        text = self._decode(data, final=True)
        if self.fault:
            raise self.fault
        return _one_line_end(text.rstrip(CTRL_Z))

    def _decode(self, data: bytes, final: bool) -> str:
        is_first = self._codec is None
        if self._codec is None:
            try:
                self._encoding = encoding_of(data, self._label, self._stated, self._warn, self._line)
            except InputError as error:
                if self._stated:
                    raise
                self.fault = error
            self._codec = codecs.getincrementaldecoder(self._encoding)()
        state = self._codec.getstate()
        try:
            text = self._codec.decode(data, final)
        except UnicodeError as error:
            line = self._line + data.count(b"\n", 0, getattr(error, "start", 0))
            called = self._encoding.removesuffix("-sig").upper()
            self.fault = self.fault or InputError(f"{self._label}, line {line}: this is not {called} text. {RESAVE}.")
            self._codec.setstate(state)
            self._codec.errors = "replace"
            try:
                text = self._codec.decode(data, final)
            except UnicodeError:  # UTF-16 without its mark
                raise self.fault from None
        if "\0" in text:
            self.fault = self.fault or InputError(f"{self._label}: this is not text. {RESAVE}.")
            text = text.replace("\0", UNDECODED)
        if is_first and len(text) == len(data) and data.isascii():
            self._codec = None
        self._line += text.count("\n")
        return text.lstrip("\ufeff")


def read_text(path: Path, label: str, encoding: str | None = None, warn: Warn | None = None) -> str:
    """A file's text, with "\\n" for every line end. Messages call the file `label`."""
    text = Decoder(label, encoding, warn).whole(read_bytes(path, label))
    if not text.strip():
        raise InputError(f"{label}: the file is empty.")
    return text


def read_bytes(path: Path, label: str, most: int = -1) -> bytes:
    try:
        if path.is_file() and most < 0:
            refuse_large(path)
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise not_found(path) from None
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"{label}: cannot be read ({reason}).") from None


def encoding_of(sample: bytes, name: str, stated: str | None = None, warn: Warn | None = None, line: int = 1) -> str:
    """The codec for a file that begins with `sample`. A byte-order mark, or sound UTF-8, outranks what is `stated`.

    `warn` hears of a code page that was guessed: a few names may read as words in the wrong one. `line` is the
    number of the sample's first line.
    """
    if marked := next((codec for mark, codec in MARKS.items() if sample.startswith(mark)), None):
        return marked
    even, odd = sample[0:2000:2].count(0), sample[1:2000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(sample[:2000]) // 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if stated:
        try:
            "a".encode(stated)
        except (LookupError, ValueError):
            raise InputError(f'{name}: "{stated}" is not an encoding. Name one such as "cp1252" or "gbk".') from None
    if sample.isascii():
        return stated if stated and "a".encode(stated) == b"a" else "utf-8"
    try:
        if not codecs.getincrementaldecoder("utf-8")().decode(sample).isascii():  # it may end within a character
            return "utf-8"
        start = len(sample) - 1
    except UnicodeDecodeError as error:
        start = error.start
    return stated or _legacy(sample, start, name, warn, line)


def not_found(path: Path) -> InputError:
    neighbours = (entry.name for entry in path.parent.glob("*") if entry.name != path.name)
    return InputError(f"{path}: there is no such file or folder.{did_you_mean(path.name, neighbours)}")


def _one_line_end(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _legacy(sample: bytes, start: int, name: str, warn: Warn | None, line: int) -> str:
    """The code page of a sample that stops being UTF-8 at `start`."""
    evidence = sample[sample.rfind(b"\n", 0, start) + 1 : start + EVIDENCE_BYTES]
    if b"\0" in evidence:
        raise InputError(f"{name}: this is not text. {RESAVE}.")
    line += sample.count(b"\n", 0, start)
    if (encoding := code_page(evidence)) == "cp1252" and not sample[:start].isascii():
        raise InputError(f"{name}, line {line}: the file is UTF-8 up to here, and then is not. {RESAVE}.")
    if encoding:
        if warn:
            example = quoted(telling_word(evidence).decode(encoding, "ignore"))
            warn(
                f"{name}: this is not UTF-8, and is read as {PAGES[encoding]}, which gives words such as {example}. "
                f"That is a guess. {RESAVE}, {NAME_IT.format(encoding)}"
            )
        return encoding
    guesses = listed([f'"{word}" ({page})' for word, page in readings(evidence).items()], "or")
    raise InputError(
        f"{name}, line {line}: this is not UTF-8, and its encoding is not clear"
        f"{f': a word may be {guesses}' if guesses else ''}. {RESAVE}, {NAME_IT.format('cp1250')}"
    )
