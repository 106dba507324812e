"""What a worker does before its first job, so that the job does not wait for it."""

import importlib


def warm_up() -> None:
    importlib.import_module("twin.studies.running")
