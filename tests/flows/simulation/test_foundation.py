import pyarrow.parquet as pq

from srgm_flows.pipeline.configuration import load_config
from srgm_flows.simulation.foundation import write_foundation


def test_a_small_foundation_is_the_start_of_a_large_one(tmp_path):
    small = load_config(write_foundation(tmp_path / "small", seed=1, projects=1)).projects
    large = load_config(write_foundation(tmp_path / "large", seed=1, projects=2)).projects
    first, again, second = (pq.read_table(project.paths[0]) for project in (*small, *large))
    assert first.equals(again)
    assert not first.equals(second)
    assert first.num_rows == 2000
    assert len(small[0].releases.read_text().splitlines()) == 1 + 20
    assert all(project.simulated for project in large)
