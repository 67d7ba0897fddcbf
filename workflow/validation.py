"""Pydantic's complaints as one plain message."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic_core import ValidationError

from workflow.errors import BadInput, NotAllowed


@contextmanager
def about(where: str) -> Iterator[None]:
    """Raise whatever is wrong with the input inside as `BadInput` that starts with `where`."""
    try:
        yield
    except ValidationError as error:
        raise BadInput(f"{where}: {_first_problem(error)}") from None
    except BadInput as error:
        kind = NotAllowed if isinstance(error, NotAllowed) else BadInput
        raise kind(f"{where}: {error}") from None


def _first_problem(error: ValidationError) -> str:
    # A misspelt field also shows as a missing one, and the misspelling is the cause.
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    field = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return f"unknown field {field!r}"
    if problem["type"] == "missing":
        return f"{field} is required"
    cause = problem["msg"].removeprefix("Value error, ")
    if isinstance(problem["input"], str) and problem["type"] != "written":
        cause += f" (got {problem['input'][:60]!r})"
    return f"{field}: {cause}" if field else cause
