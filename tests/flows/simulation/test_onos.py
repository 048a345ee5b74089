import numpy as np
from scipy import stats

from srgm_flows.simulation.onos import RELEASES, detection_hours, write_onos_demo


def test_detection_times_follow_the_gompertz_curve():
    falcon = RELEASES[5]._replace(a=20_000)
    hours = np.array(detection_hours(falcon, np.random.default_rng(0)))
    for t in (0.001, 500, 1835.71, 6000):
        low, high = stats.poisson.interval(0.999, falcon.a * falcon.k ** (falcon.b**t))
        assert low <= np.sum(hours <= t) <= high


def test_the_seed_decides_the_export(tmp_path):
    def export(name, seed):
        write_onos_demo(tmp_path / name, seed)
        return (tmp_path / name / "onos-simulated.jsonl").read_text()

    assert export("a", 1) == export("b", 1) != export("c", 2)
