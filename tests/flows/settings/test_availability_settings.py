from dataclasses import fields
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm_core.availability import Cluster, Parameters
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.availability import AvailabilitySettings
from srgm_flows.settings.durations import format_hours, parse_hours
from srgm_flows.settings.load import parse_config


@pytest.mark.parametrize(
    ("text", "hours"),
    [("10min", 1 / 6), ("7d", 168), (" 1.8 S ", 0.0005), ("3.6e3ms", 0.001), ("6 months", 4320)],
)
def test_durations(text, hours):
    assert parse_hours(text) == pytest.approx(hours)


@given(st.floats(1e-9, 1e7))
def test_a_printed_duration_reads_back(hours):
    assert parse_hours(format_hours(hours)) == pytest.approx(hours, rel=1e-3)


def test_every_input_of_the_model_can_be_set():
    names = {field.name for field in (*fields(Parameters), *fields(Cluster))}
    assert AvailabilitySettings.model_fields.keys() == names | {"horizon"}


def test_settings_survive_being_stored():
    settings = AvailabilitySettings(reload_time="30min", target="99.9%", required=2)
    scenario = AvailabilitySettings.model_validate_json(settings.model_dump_json()).scenario()
    assert scenario.parameters == Parameters(reload_time=0.5)
    assert scenario.cluster == Cluster(replicas=2, required=2, target=0.999)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reload_time = 30", "needs a number and a unit"),
        ('reload_time = "30m"', "needs a number and a unit"),
        ('reload_time = "-1h"', "must be a positive time"),
        ("aged_retry_share = 0.5", "must sum to 1"),
        ("spares = true", "must be a number"),
        ('target = "high%"', "such as 0.9 or 90%"),
        ('target = "1e99999999999%"', "such as 0.9 or 90%"),
        ('horizon = "1s"', "horizon must lie between"),
        ('relod_time = "1h"', "Did you mean 'reload_time'"),
    ],
)
def test_a_faulty_section_is_explained(line, message):
    with pytest.raises(InputError, match=message):
        parse_config(f"[availability]\n{line}", Path("srgm.toml"), {})
