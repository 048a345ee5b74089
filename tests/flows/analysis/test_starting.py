from dataclasses import replace

import pytest

from srgm_flows.analysis.forecasting.starting import derive_starting_file, read_starting_file
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.project import Rules
from tests.support.past import real_histories


def test_the_shipped_coefficients_are_what_the_command_derives(shared):
    shipped, derived = (
        read_starting_file(None),
        derive_starting_file([*real_histories(shared).values()]),
    )
    assert derived.coefficients == pytest.approx(shipped.coefficients, abs=2e-4)
    for ours, theirs in zip(derived.held_out, shipped.held_out, strict=True):
        assert (ours.without, ours.marks) == (theirs.without, theirs.marks)
        assert ours.coefficients == pytest.approx(theirs.coefficients, abs=2e-4)


def test_a_project_is_recognised_under_any_name_and_from_part_of_its_history(shared):
    for name, history in real_histories(shared).items():
        later = history.releases[len(history.releases) // 2 :]
        disguised = replace(history, project="x", rules=Rules(), releases=later)
        group = history.rules.forecast.group or name
        sources, held_out = read_starting_file(None).start_for(disguised).source.split(" (")
        assert held_out == f"{group} held out)"
        assert group not in sources


@pytest.mark.parametrize("content", [None, "not json", '{"coefficients": {"rate.luck": 1}}'])
def test_a_bad_file_names_the_remedy(tmp_path, content):
    path = tmp_path / "coefficients.json"
    if content:
        path.write_text(content)
    with pytest.raises(InputError, match=r"coefficients\.json.*srgm learn"):
        read_starting_file(path)
