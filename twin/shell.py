"""Commands as they are shown, quoted for this system's shell."""

import re
import shlex
import sys


def command_line(*words: object) -> str:
    """Return the `twin` command with these arguments, ready to paste."""
    return " ".join(map(shell_word, ("twin", *words)))


def shell_word(word: object) -> str:
    """Return the word quoted for a POSIX shell, or on Windows for cmd.exe, which keeps single quotes."""
    text = str(word)
    if sys.platform != "win32":
        return shlex.quote(text)
    if text.count("%") > 1:
        # cmd.exe expands %NAME% even within quotes, and heeds its escape only outside them.
        return "^%".join(part and _for_cmd(part) for part in text.split("%"))
    return _for_cmd(text)


def _for_cmd(text: str) -> str:
    if re.fullmatch(r"[\w%+=:./\\-]+", text):
        return text
    # Backslashes count in pairs before a quote. A quote is doubled, because after \" cmd.exe would obey & and |.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'
