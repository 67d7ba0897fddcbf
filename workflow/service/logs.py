"""The service's log: one JSON object a line, on standard error, with no secret in it."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from workflow.clock import Clock

_LOGGER = logging.getLogger("workflow.service")
_EVERY_RECORD_HAS = {*vars(logging.makeLogRecord({})), "message", "asctime"}


def log(level: int, message: str, **fields: object) -> None:
    """`message` is fixed, so that a program can match it. What varies goes in `fields`."""
    _LOGGER.log(level, message, extra=fields)


def without_secrets(text: str, secrets: Iterable[str]) -> str:
    """
    >>> without_secrets("cannot log in with hunter2", ["hunter", "hunter2"])
    'cannot log in with ***'
    """
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        text = text.replace(secret, "***")
    return text


class JsonLines(logging.Formatter):
    def __init__(self, clock: Clock, secrets: Iterable[str]) -> None:
        super().__init__()
        self._clock = clock
        self._secrets = list(secrets)

    def format(self, record: logging.LogRecord) -> str:
        fields = {key: each for key, each in vars(record).items() if key not in _EVERY_RECORD_HAS}
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        return json.dumps(
            {
                "time": self._clock.now().isoformat(timespec="milliseconds"),
                "level": record.levelname.lower(),
                "message": self._plain(record.getMessage()),
                **{key: self._plain(value) for key, value in fields.items()},
            }
        )

    def _plain(self, value: object) -> object:
        if value is None or isinstance(value, int | float):
            return value
        return without_secrets(str(value), self._secrets)


@contextmanager
def json_logging(level: str, clock: Clock, secrets: Iterable[str]) -> Iterator[None]:
    """Send Priceclock's log, and any library's warnings, through `JsonLines`."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonLines(clock, secrets))
    handler.setLevel(level.upper())
    root, ours = logging.getLogger(), logging.getLogger("workflow")
    root.addHandler(handler)
    ours.setLevel(level.upper())
    logging.captureWarnings(True)
    try:
        yield
    finally:
        logging.captureWarnings(False)
        ours.setLevel(logging.NOTSET)
        root.removeHandler(handler)
