"""Extraction night after night."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp

from srgm_flows.pipeline.counting import count_projects
from srgm_flows.pipeline.extracting import extract_project
from srgm_flows.sources.common.request import ExtractRequest
from srgm_flows.sources.trackers import extract_tracker
from srgm_flows.warehouse.draft import drafting
from srgm_flows.warehouse.layout import Warehouse
from tests.support.bugzilla_stand_in import MozillaBugzilla, StockBugzilla
from tests.support.github_stand_in import GitHub
from tests.support.jira_stand_in import JiraCloud, JiraServer

KINDS = [JiraServer, JiraCloud, StockBugzilla, MozillaBugzilla, GitHub]


class Nightly:
    """Keeps the result in memory."""

    def __init__(self, tracker, scratch, **settings):
        self.tracker, self.scratch, self.settings = tracker, scratch, settings
        scratch.parent.mkdir(parents=True, exist_ok=True)
        self.stored = None
        self.cost = 0  # requests of the last run

    def run(self, **options):
        project = self.tracker.project(**self.settings)
        request = ExtractRequest(project, self.stored, self.scratch, **options)
        before = len(self.tracker.requests)
        try:
            extract = extract_tracker(request)
        finally:
            self.cost = len(self.tracker.requests) - before
        self.stored = replace(extract, state=json.loads(json.dumps(extract.state)))
        shutil.rmtree(self.scratch, ignore_errors=True)
        return self.stored

    def next_night(self, **options):
        self.tracker.advance(days=1)
        return self.run(**options)

    def column(self, name):
        return self.stored.issues[name].to_pylist()

    @property
    def numbers(self):
        return [int(key.rpartition("-")[2]) for key in self.column("issue_key")]

    @property
    def release_dates(self):
        return {row["name"]: row["release_date"] for row in self.stored.releases.to_pylist()}

    def assert_equals_fresh_extraction(self):
        folder = Path(mkdtemp(dir=self.scratch.parent))
        fresh = type(self)(self.tracker, folder, **self.settings).run()
        assert self.stored.issues.to_pylist() == fresh.issues.to_pylist()
        assert self.stored.releases.to_pylist() == fresh.releases.to_pylist()


class WarehouseNightly(Nightly):
    """Keeps the result in a real warehouse."""

    def run(self, **options):
        self._project = self.tracker.project(**self.settings)
        self._extract = extract_project(self._project, Warehouse(self.scratch), **options)
        self.stored = self._extract.load()
        return self.stored

    def counted(self, query):
        with drafting(Warehouse(self.scratch), is_simulated=False) as draft:
            count_projects(draft, [(self._project, self._extract)])
            return draft.connection.execute(query).fetchall()
