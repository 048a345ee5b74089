import json

import pytest

from srgm_flows.reading import json_stream, limits
from srgm_flows.reading.json_stream import json_records
from srgm_flows.reading.options import Reading
from srgm_flows.reading.text import TextFile
from srgm_flows.runtime.errors import InputError
from tests.support.exports import write

RECORDS = [{"n": n, "ok": n % 2 == 0, "text": 'é"]},\\' * n, "x": None} for n in range(60)]
FORMS = {
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "array": json.dumps(RECORDS, indent=1),
    "page": json.dumps({"names": {"issues": 1}, "issues": RECORDS, "total": 60}),
    "pages": "".join(json.dumps({"issues": RECORDS[i : i + 20], "total": 60}) for i in (0, 20, 40)),
    "arrays": json.dumps([RECORDS[:7], RECORDS[7:]]),
    "pasted": f"```json\n// saved today\n{json.dumps(RECORDS)[:-1]},]\n```\n",
}


def read(tmp_path, text, on_envelope=lambda envelope: None):
    file = TextFile.detect(write(tmp_path / "a.json", text), Reading())
    return list(json_records(file, ["issues"], on_envelope))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("chunk", [7, 64, 333, 2**20])
def test_records_are_the_same_wherever_chunks_end(tmp_path, monkeypatch, form, chunk):
    monkeypatch.setattr(json_stream, "_CHUNK", chunk)
    monkeypatch.setattr(json_stream, "_LOOKAHEAD", 16)
    totals = set()
    assert read(tmp_path, FORMS[form], lambda page: totals.add(page["total"])) == RECORDS
    assert totals == ({60} if form.startswith("page") else set())


def test_a_version_written_as_a_number_keeps_its_zero(tmp_path):
    assert read(tmp_path, '{"version": 1.10}') == [{"version": "1.10"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"a": 1},\n{"a": 2}', "ends before its closing"),
        ('{"a": 1}\n{"a": "cut', "line 2: not valid JSON"),
        ('{"a": 1}\n\n{"a": oops}\n', "line 3: not valid JSON"),
        ('{"a": ' + "9" * 5000 + "}", "number is too long"),
        ("[" * 100_000, "nested past"),
        ('{"a":' * 100_000, "nested past"),
        ('{"a":' * 201 + "1" + "}" * 201, "nested past"),
    ],
    ids=range(7),
)
def test_broken_json_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_one_value_is_capped(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CHARACTERS", 10_000)
    with pytest.raises(InputError, match="longer than the limit"):
        read(tmp_path, json.dumps({"a": "x" * 3_000_000}))
