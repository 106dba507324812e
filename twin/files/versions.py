"""The format number of a case or a plan."""

import json

from models.errors import InputError

FORMAT = 1


def require_format(stated: object, where: str) -> None:
    """Checked before all else, since the keys of another format would only give misleading errors."""
    if stated is None:
        raise InputError(f"{where}, format: this is missing. Give {FORMAT}, the format of this version.")
    if type(stated) is not int or stated < 1:  # to `isinstance`, true is 1
        shown = json.dumps(stated, default=str, ensure_ascii=False)
        raise InputError(f"{where}, format: must be the whole number {FORMAT}, not {shown}.")
    if stated > FORMAT:
        raise InputError(
            f"{where}: this is format {stated}, and this version of Freight Twin reads format {FORMAT}. "
            "Upgrade freight-twin."
        )
