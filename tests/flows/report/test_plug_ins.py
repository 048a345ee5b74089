import os
import re
import subprocess
import sys

from srgm_flows.pipeline.reporting import build_site
from srgm_flows.report.styles import style
from tests.support.warehouses import write_config, write_project

PLUG_IN = """
from srgm_core import Model

MODEL = Model(
    "hyperbola",
    "A <b> hyperbola",
    parameters=("a", "b"),
    kinds=("scale", "rate"),
    mean=lambda t, a, b: a * (b * t) ** 2 / (1 + (b * t) ** 2),
    total=lambda a, b: a,
)
"""
REFRESH = """
import pathlib, sys
from tests.support.warehouses import refresh
refresh(*map(pathlib.Path, sys.argv[1:]))
"""


def test_a_plug_in_is_drawn_and_keeps_its_colour_once_uninstalled(tmp_path):
    (tmp_path / "hyperbola.py").write_text(PLUG_IN)
    (metadata := tmp_path / "hyperbola-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: hyperbola\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[srgm.models]\nhyperbola = hyperbola:MODEL\n")
    project = write_project(tmp_path, "p", ["1.0"]) + 'analysis.models = ["hyperbola"]\n'
    config, warehouse = write_config(tmp_path, project, report=True), tmp_path / "warehouse"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    subprocess.run([sys.executable, "-c", REFRESH, config, warehouse], env=environment, check=True)
    page = warehouse / "report/projects/p/1.0.html"
    color = style("hyperbola").color
    installed = page.read_text(encoding="utf-8")
    assert f'{color}">A &lt;b&gt; hyperbola' in installed
    assert re.search(r'"byModel":\{"hyperbola":\[0\.0,', installed)

    build_site(warehouse)
    uninstalled = page.read_text(encoding="utf-8")
    assert f'{color}">hyperbola' in uninstalled and '"byModel":{}' in uninstalled
