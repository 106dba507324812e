"""Defaults that the command line and the Python interface share. Importing this costs nothing."""


class _Unless(int):
    """A default that a study may improve on. Unlike the same number from a user, it `is` the default."""


REPLICATIONS = 10
DAYS: int = _Unless(3)
