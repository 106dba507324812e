"""A reader who follows a page word for word, in a folder of their own and in this process."""

import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import twin
from tests.manual.pages import DOCS, PAGES, ROOT, blocks
from tests.worlds import SHARED
from twin.cli import app

RUNNABLE = ("sh", "python", "toml", "json")
PUBLIC_FILE = re.compile(r"[\w-]+\.(txt|vrp|tntp|zip|geojson)")
"""What an import may name although the manual does not hold it."""


class Reader:
    def __init__(self):
        self.said = {}
        """What each command last printed."""
        self._names = {}
        self._addresses = {}
        for block in (block for page in PAGES for block in blocks(page) if block.title):
            Path(block.title).parent.mkdir(exist_ok=True)
            Path(block.title).write_text(block.text, encoding="utf-8")

    def follow(self, page):
        """Files with a title are there already, and are read by the commands that name them."""
        for block in blocks(page):
            if block.language == "sh":
                for words in commands(block):
                    self._type(words)
            elif block.language == "python":
                exec(compile(block.text, f"an example in {page.name}", "exec"), self._names)
            elif block.language == "toml" and not block.title:
                model = page.stem if page.parent == DOCS / "models" else "hub-median"
                self._type(["twin", "new", model, "edited"])
                twin.load("edited", dict(_dotted(tomllib.loads(block.text))))
                shutil.rmtree("edited")
            elif block.language == "json" and not block.title:
                twin.Plan.model_validate(json.loads(block.text))

    def use_scheduler(self, address):
        """In place of whichever address an example gives."""
        self._addresses["--scheduler"] = address

    def _type(self, words):
        program, *words = words
        if program != "twin":
            return
        arguments = [
            argument for before, word in zip(["", *words], words, strict=False) for argument in self._fill(before, word)
        ]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert result.exit_code == 0, f"twin {shlex.join(words)}\n{result.output}"
        self.said[words[0]] = result.stdout

    def _fill(self, before, word):
        if before == "--scheduler":
            return [self._addresses[before]]
        if word == "RUN":
            return [twin.runs()["id"].iloc[0]]
        if "*" in word:
            return sorted(map(str, Path().glob(word)))
        if before != "--out" and not Path(word).exists():
            fetch(word)
        return [word]


def commands(block):
    """Each command of a shell example, as its words."""
    lines = block.text.replace("\\\n", " ").replace("&&", "\n").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def fetch(word):
    """Copies here a case of the clone or of ../shared, or a public file, if `word` names one."""
    if word.startswith(("tests/", "../shared/")):
        source = ROOT / word
    elif PUBLIC_FILE.fullmatch(word):
        source = next((SHARED / "data").rglob(word), SHARED / word)
    else:
        return
    if not word.startswith("tests/") and not SHARED.exists():
        pytest.skip(f"needs {word} from ../shared")
    copy(source, Path(word))


def copy(source, target):
    """Without its permissions, since ../shared may be read-only."""
    for file in filter(Path.is_file, [source, *source.rglob("*")]):
        (destination := target / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, destination)


def _dotted(table, path=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{path}{key}.")
        else:
            yield path + key, value
