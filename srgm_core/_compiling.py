"""Telling the user that a pause is the compiler's."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call `callback` once, just before anything in the block is compiled.

    Compiled code is kept on disk, so this happens after installing or upgrading and not otherwise.
    """
    from numba.core import event

    waiting = [callback]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            while waiting:
                waiting.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        yield
