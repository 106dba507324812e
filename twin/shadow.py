"""Three of our packages have everyday names, and Python prefers a user's own file of the same name."""

import importlib.util
import sys
from pathlib import Path

PACKAGES = ("models", "sim", "dashboard")


def refuse_shadows() -> None:
    """Raises ImportError naming the file that is in the way, before it can cause a baffling one."""
    home = Path(__file__).resolve().parent.parent
    for name in PACKAGES:
        found = _file_of(name)
        if found is None or found.resolve() == (home / name / "__init__.py").resolve():
            continue
        culprit = found.parent if found.name == "__init__.py" else found
        raise ImportError(
            f'{culprit} hides Freight Twin\'s own package "{name}". Rename it (to my_{culprit.name}, say) '
            "or work in another folder, then start Python again.",
            name=name,
            path=str(found),
        )


def _file_of(name: str) -> Path | None:
    """The file that `import name` gives, found without running it."""
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        spec = importlib.util.find_spec(name)
        file = spec and spec.origin
    return Path(file) if file else None
