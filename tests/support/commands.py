"""Run the `srgm` command in this process."""

import sys
from unittest.mock import patch

import pytest

from srgm_flows.cli.app import main


def exit_status(*arguments):
    with (
        patch.object(sys, "argv", ["srgm", *map(str, arguments)]),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    return stop.value.code
