"""The architecture, read from the source: models ← sim ← twin ← dashboard."""

import ast
import importlib.util
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ("models", "sim", "twin", "dashboard")
INPUT_AND_OUTPUT = {
    *("print", "input", "open", "read_text", "read_bytes", "write_text", "write_bytes"),
    *("read_csv", "to_csv", "read_parquet", "to_parquet", "read_excel", "to_excel", "loadtxt", "savetxt"),
}


def sources(layer):
    for file in sorted((ROOT / layer).rglob("*.py")):
        yield file.relative_to(ROOT), ast.parse(file.read_text(encoding="utf-8"))


def imports(layer):
    """Each import as its file, the dotted name, and whether it is inside a function."""
    for file, tree in sources(layer):
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        lazy = {node for function in functions for node in ast.walk(function)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name, node in lazy) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                module = importlib.util.resolve_name(relative, ".".join(file.parent.parts))
                yield from ((file, f"{module}.{alias.name}", node in lazy) for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_go_one_way(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    upward = [
        f"{file}: {name}"
        for file, name, lazy in imports(layer)
        if name.split(".")[0] in above and not (lazy and file.with_suffix("").parts[:2] == ("twin", "cli"))
    ]
    assert upward == []


def test_the_simulator_knows_no_model():
    folders = [file.parent.name for file in (ROOT / "models").glob("*/__init__.py")]
    barred = [["models", name] for name in ("registry", *folders)]
    assert [f"{file}: {name}" for file, name, _ in imports("sim") if name.split(".")[:2] in barred] == []


@pytest.mark.parametrize("layer", ["models", "sim"])
def test_the_core_neither_prints_nor_opens_files(layer):
    calls = [
        f"{file}:{node.lineno}"
        for file, tree in sources(layer)
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in INPUT_AND_OUTPUT
    ]
    assert calls == []
