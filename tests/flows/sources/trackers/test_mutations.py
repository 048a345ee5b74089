"""Whatever happens to a tracker between and during runs, the stored issues end up right."""

import os
import random
from contextlib import suppress
from datetime import date, timedelta

import pytest

from srgm_flows.runtime.errors import TrackerError
from tests.support.github_stand_in import PULL_REQUEST, GitHub
from tests.support.nightly import WarehouseNightly
from tests.support.stand_in import LONG_AGO, Response, html

SEEDS = range(int(os.environ.get("SRGM_TEST_SEEDS", 3)))
FAULTS = [
    Response(b"Slow down", 429, {"Content-Type": "text/plain", "Retry-After": 0}),
    html(503),
    html(200),
    Response(cut_after=0),
    Response({"issues": [], "bugs": []}, cut_after=5),
]


class Mischief:
    def __init__(self, tracker, seed):
        self.tracker, self.random = tracker, random.Random(seed)
        self.is_silent = False  # whether to make changes that no timestamp shows
        self.deleted = set()
        self.minor = 0
        for _ in range(3):
            self.release()
        created = LONG_AGO
        for _ in range(40):  # Many share a minute, as after an import.
            created += timedelta(seconds=self.random.choice([0, 0, 0, 1, 1, 5, 9000]))
            tracker.add(created, **self.fields())

    def fields(self):
        return {
            "is_bug": self.random.random() < 0.8,
            "severity": self.random.choice(["minor", "major", "critical"]),
            "version": self.random.choice([None, *self.tracker.versions]),
            "resolution": self.random.choice([None, None, "fixed", "duplicate", "invalid"]),
        }

    def some_issue(self):
        return self.random.choice(list(self.tracker.issues.values()))

    def next_name(self):
        self.minor += 1
        return f"1.{self.minor}"

    def release(self):
        self.tracker.add_version(self.next_name(), date(2020, 1, 1) + timedelta(self.minor))

    def report(self):
        is_pull = isinstance(self.tracker, GitHub) and self.random.random() < 0.4
        self.tracker.add(
            **self.fields() | {"resolution": None}, extra=PULL_REQUEST if is_pull else {}
        )

    def edit(self):
        self.tracker.edit(self.some_issue(), **self.fields())

    def edit_indexed_late(self):
        late = self.tracker.now + timedelta(minutes=self.random.randint(1, 120))
        self.tracker.edit(self.some_issue(), indexed=late, **self.fields())

    def delete(self):
        self.deleted.add(self.tracker.issues.pop(self.some_issue().number).number)

    def rename(self):
        self.tracker.rename_version(
            self.random.choice(list(self.tracker.versions)), self.next_name()
        )

    def merge(self):
        if len(self.tracker.versions) > 2:
            self.tracker.merge_version(*self.random.sample(list(self.tracker.versions), 2))

    def mutate(self):
        changes = [self.report] * 3 + [self.edit] * 5 + [self.edit_indexed_late, self.release]
        if self.is_silent:
            changes += [self.delete] * 3 + [self.rename, self.merge]
        self.random.choice(changes)()

    def during_request(self, request):
        if self.random.random() < 0.3:
            self.mutate()
        if self.random.random() < 0.05:  # Long enough to end the run.
            self.tracker.faults.extend([html(503)] * 3 * (self.random.random() < 0.3))
        return self.random.choice(FAULTS) if self.random.random() < 0.12 else None

    def stormy_night(self, nightly):
        for _ in range(self.random.randint(0, 15)):
            self.tracker.advance(minutes=self.random.randint(0, 90))
            self.mutate()
        self.tracker.cap = self.random.choice([3, 7, 20])
        self.tracker.intercept = self.during_request
        with suppress(TrackerError):
            nightly.run()
        self.tracker.intercept = lambda request: None
        self.tracker.faults.clear()
        self.tracker.advance(hours=12)


def expected_numbers(tracker):
    return [number for number, issue in tracker.issues.items() if not issue.extra]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_quiet_run_repairs_everything_that_timestamps_show(serve, kind, seed):
    tracker, nightly = serve(kind(), WarehouseNightly, retries=2, reconcile_days=365)
    mischief = Mischief(tracker, seed)
    for _ in range(2):
        for _ in range(3):
            mischief.stormy_night(nightly)
        tracker.cap = 1000
        nightly.run()
        assert nightly.numbers == expected_numbers(tracker)
        nightly.assert_equals_fresh_extraction()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_reconciliation_repairs_deletions_and_renames(serve, kind, seed):
    tracker, nightly = serve(kind(), WarehouseNightly, retries=2, max_shrink=1)
    mischief = Mischief(tracker, seed)
    mischief.is_silent = True
    for _ in range(4):
        mischief.stormy_night(nightly)
    tracker.cap = 1000
    nightly.run()
    # Even before it, a deletion during paging must have cost no other issue.
    assert sorted(set(nightly.numbers) - mischief.deleted) == expected_numbers(tracker)
    tracker.advance(days=7)
    nightly.run()
    assert nightly.numbers == expected_numbers(tracker)
    nightly.assert_equals_fresh_extraction()
