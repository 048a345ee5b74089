import json

import pytest

from srgm_flows.flows import reanalyze
from srgm_flows.runtime.errors import InputError
from srgm_flows.settings.grid import variants
from tests.support.warehouses import query, refresh, results, write_config, write_project

OUTCOME = (
    "select project, release, chosen.model, chosen.prediction, validated.model, validated.pre "
    "from growth_tests "
    "left join (from selections where is_chosen) as chosen using (project, release) "
    "left join (from validation where is_chosen) as validated using (project, release) order by all"
)


def test_values_may_be_lists():
    grid = variants(['cleaning.severities=[], ["major", "minor"]', "analysis.min_r2=0.9,0.9"])
    assert grid == [
        (),
        ("cleaning.severities=[]", "analysis.min_r2=0.9"),
        ('cleaning.severities=["major", "minor"]', "analysis.min_r2=0.9"),
    ]


def test_a_grid_too_large_or_empty_is_refused():
    values = ",".join(map(str, range(1, 41)))
    with pytest.raises(InputError, match="1,600 combinations"):
        variants([f"cleaning.min_defects={values}", f"cleaning.min_weeks={values}"])
    with pytest.raises(InputError, match="no values"):
        variants(["cleaning.clock"])


def test_each_variant_equals_a_run_with_its_settings_and_the_nightly_tables_stay(tmp_path, prefect):
    config, root = write_config(tmp_path, write_project(tmp_path, "a", defects=90)), tmp_path / "w"
    refresh(config, root)
    nightly = results(root)
    vary = ["cleaning.clock=first_report,release_day", "analysis.min_r2=0.9,1"]
    reanalyze(config, root, vary=vary)

    after = results(root)
    assert {name for name in after if after[name] != nightly[name]} == {
        "study_outcomes",
        "study_variants",
    }
    rows = query(root, "select settings, share_answered from study_variants order by variant")
    assert json.loads(rows[3][0]) == {"cleaning.clock": "release_day", "analysis.min_r2": 0.9}
    assert [answered > 0 for _, answered in rows[1:]] == [True, False, True, False]

    refresh(config, root, overrides=variants(vary)[3], extracts=False)
    studied = query(
        root,
        "select project, release, chosen_model, prediction, validated_model, pre "
        "from study_outcomes where variant = 3 order by all",
    )
    assert studied == [pytest.approx(row) for row in query(root, OUTCOME)]
