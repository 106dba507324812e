"""The two ways in which a request fails through no fault of the program, and the warning of a fault in it."""


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` says where, what, and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InfeasibleError(Exception):
    """The case is valid, but no plan keeps its rules. The message gives the reason."""


class BoundWarning(UserWarning):
    """A method gave a lower bound that its own plan disproves. The project's tests treat this as an error."""
