"""Progress, warnings and errors. All go through `logging`, as plain text with no secrets."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from platformdirs import user_state_path

from srgm_flows.runtime.errors import SrgmError, as_srgm_error
from srgm_flows.runtime.secrets import redact

_LARGEST_FILE_BYTES = 5 * 2**20

_package = logging.getLogger("srgm_flows")
_package.setLevel(_package.level or logging.INFO)
_file: ContextVar[Path | None] = ContextVar("log_file", default=None)


def printable(text: object) -> str:
    """Text from trackers and files, with no escape codes left in it."""
    return "".join(
        c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode()
        for c in str(text)
    )


def get_logger(name: str) -> logging.Logger:
    logger = logging.getLogger(name)
    logger.addFilter(_make_safe)
    return logger


def _make_safe(record: logging.LogRecord) -> bool:
    record.msg, record.args = printable(redact(record.getMessage())), None
    record.traceback = printable(redact(getattr(record, "traceback", "")))
    return True


def log_error(error: SrgmError, about: str = "") -> None:
    """Log it, unless a step that it passed through already has."""
    if not error.is_logged:
        error.is_logged = True
        message = f"{about}: {error}" if about else str(error)
        get_logger(__name__).error(message, extra={"traceback": error.traceback})


@contextmanager
def errors_about(subject: str) -> Iterator[None]:
    try:
        yield
    except Exception as cause:
        log_error(error := as_srgm_error(cause), subject)
        if error is cause:
            raise
    else:
        return
    raise error  # Outside the handler, so that the bug's own words do not travel with it.


def add_handler(handler: logging.Handler) -> None:
    _package.addHandler(handler)


class WithTraceback(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def format(self, record: logging.LogRecord) -> str:
        return f"{super().format(record)}\n{getattr(record, 'traceback', '')}".rstrip()


@contextmanager
def logging_to_file(path: Path) -> Iterator[None]:
    """A large file is set aside first, in the place of the one set aside before."""
    with suppress(OSError):
        if path.stat().st_size > _LARGEST_FILE_BYTES:
            path.replace(path.with_name(f"{path.name}.1"))
    token = _file.set(path)
    try:
        yield
    finally:
        _file.reset(token)


class _File(logging.Handler):
    """Writes to the file of the run at hand. Outside a run it keeps only tracebacks."""

    def emit(self, record: logging.LogRecord) -> None:
        for path in filter(None, self._places(record)):
            with suppress(OSError):  # A full disk is reported by the work, not by its log.
                with path.open("a", encoding="utf-8") as file:
                    file.write(self.format(record) + "\n")
                record.log_file = path
                return

    @staticmethod
    def _places(record: logging.LogRecord) -> Iterator[Path | None]:
        yield _file.get()
        if getattr(record, "traceback", ""):
            with suppress(OSError):
                yield user_state_path("srgm", ensure_exists=True) / "srgm.log"


_to_file = _File()
_to_file.setFormatter(WithTraceback("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%SZ"))
add_handler(_to_file)


class Terminal(logging.Handler):
    """Writes to standard error. Errors wait for the end, so that they stand below the results."""

    def __init__(self, stamp: Callable[[], str] = str) -> None:
        super().__init__()
        self.shows_tracebacks = False
        self.stamp = stamp  # what goes before a line of progress
        self._errors: dict[str, logging.LogRecord] = {}

    @contextmanager
    def attached(self) -> Iterator[None]:
        propagated, _package.propagate = _package.propagate, False
        _package.addHandler(self)
        try:
            yield
        finally:
            _package.removeHandler(self)
            _package.propagate = propagated
            for record in self._errors.values():
                self._show_error(record)
            self._errors.clear()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            # Chunks that are under way together can fail for the one cause.
            self._errors.setdefault(record.getMessage(), record)
        else:
            is_warning = record.levelno >= logging.WARNING
            _write(f"{'warning: ' if is_warning else self.stamp()}{record.getMessage()}")

    def _show_error(self, record: logging.LogRecord) -> None:
        traceback, file = getattr(record, "traceback", ""), getattr(record, "log_file", None)
        if traceback and (self.shows_tracebacks or not file):
            _write(traceback.rstrip())
        _write(f"error: {record.getMessage()}")
        if traceback and file and not self.shows_tracebacks:
            _write(f"The traceback is in {printable(file)}, and --debug prints it.")


def _write(line: str) -> None:
    sys.stderr.write(line + "\n")
    sys.stderr.flush()
