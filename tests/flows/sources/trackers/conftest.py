from contextlib import ExitStack

import pytest

from tests.support.nightly import KINDS, Nightly


@pytest.fixture
def serve(tmp_path):
    """Start a stand-in, and return it with a project that reads it."""
    with ExitStack() as stack:

        def start(tracker, keeper=Nightly, **settings):
            stack.enter_context(tracker)
            scratch = tmp_path / tracker.url.rpartition(":")[2] / "scratch"
            return tracker, keeper(tracker, scratch, **settings)

        yield start


@pytest.fixture(params=KINDS, ids=lambda kind: kind.__name__)
def kind(request):
    return request.param
