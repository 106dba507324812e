"""Shown commands, read back by the rules of each system's shell."""

import re
import shlex
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from twin.shell import command_line

WORDS = st.lists(st.text("a \\\"'%^&|<>(),=é", max_size=8), max_size=4)


def on(platform, *words):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        return command_line(*words)


def after_cmd(line):
    """cmd.exe toggles at each quote. Outside quotes it drops carets, and obeys its operators."""
    passed, quoted, letters = "", False, iter(line)
    for letter in letters:
        quoted ^= letter == '"'
        assert quoted or letter not in "&|<>()"
        passed += next(letters) if letter == "^" and not quoted else letter
    return passed


def as_argv(line):
    """Microsoft's rules for a C program's arguments."""
    words, word, quoted = [], None, False
    while line:
        if line[0] == " " and not quoted:
            words, word, line = [*words, word], None, line[1:]
            continue
        slashes = re.match(r'(\\*)"', line)
        count = len(slashes[1]) if slashes else 0
        if not slashes:
            text, used = line[0], 1
        elif count % 2:
            text, used = "\\" * (count // 2) + '"', count + 1
        elif quoted and line[count + 1 : count + 2] == '"':
            text, used = "\\" * (count // 2) + '"', count + 2
        else:
            text, used, quoted = "\\" * (count // 2), count + 1, not quoted
        word, line = (word or "") + text, line[used:]
    return [*words, word]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(WORDS)
def test_each_word_reaches_the_program_as_it_was(words):
    assert shlex.split(on("linux", *words)) == ["twin", *words]
    assert as_argv(after_cmd(on("win32", *words))) == ["twin", *words]


def test_windows_paths_are_quoted_only_where_they_must_be():
    assert on("win32", "run", r"C:\runs\case", r"C:\My runs\a.json") == r'twin run C:\runs\case "C:\My runs\a.json"'
    assert on("win32", "95%", "%PATH%") == "twin 95% ^%PATH^%"
