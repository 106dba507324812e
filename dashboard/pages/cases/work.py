"""What this page has the pool do."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import twin
from dashboard.jobs import quick
from dashboard.pages.cases.archives import unpack
from dashboard.pages.cases.uploads import GONE, Upload
from dashboard.pages.cases.verdicts import Verdict, locate, summary
from models.case import Case
from models.errors import InputError
from twin.demos import COMPARED, demo_case
from twin.files.cases import read_case


def run_demo(name: str, runs: Path) -> str:
    """As `twin demo` does."""
    case = demo_case(name)
    run = twin.run(case, workers=1, runs=runs, progress=True)
    return twin.compare(case, run.plan, workers=1, runs=runs, progress=True).id if name in COMPARED else run.id


def run_upload(upload: Upload, runs: Path) -> str:
    return twin.run(read_upload(upload), workers=1, runs=runs, progress=True).id


@quick
def check_upload(upload: Upload) -> None:
    """The verdict is kept beside the upload, whose page outlives the job."""
    try:
        case = read_upload(upload)
    except InputError as error:
        verdict = Verdict(errors=locate(error.problems, upload.name))
    else:
        verdict = Verdict(name=case.name, facts=summary(case), warnings=locate(case.warnings, upload.name))
    verdict.save(upload)


def read_upload(upload: Upload) -> Case[Any]:
    """Errors and warnings speak of the user's own file, and of no place on the server."""
    if not upload.file.exists():
        raise InputError(GONE)
    with TemporaryDirectory(dir=upload.folder) as scratch:
        reword = _rewording(upload, scratch)
        try:
            case = read_case(unpack(upload.file, Path(scratch)) if upload.is_archive else upload.file)
        except InputError as error:
            raise InputError(*reword(error.problems)) from None
    return replace(case, warnings=reword(case.warnings))


def _rewording(upload: Upload, scratch: str) -> Callable[[Iterable[str]], tuple[str, ...]]:
    ours = {scratch + os.sep: "", scratch: upload.name, str(upload.file): upload.name, upload.file.name: upload.name}

    def reword(message: str) -> str:
        for place, theirs in ours.items():
            message = message.replace(place, theirs)
        return message

    return lambda messages: tuple(map(reword, messages))
