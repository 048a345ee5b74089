import duckdb

from srgm_flows.warehouse.macros import self_contained

SCRIPT = """
    -- A comment; it calls twice(x).
    create macro outer_sum(x, y) as (twice(x + y) - minus(twice(y), [x, y][1]));
    create temporary macro twice(x) as (x * 2);  -- It would bind tighter than the sum.
    create temporary macro minus(y, x) as (y - {'x': x, 'y': 0}.x);
    comment on function outer_sum is 'Uses twice(x).';
"""


def test_calls_are_written_out_and_building_blocks_are_not_stored():
    with duckdb.connect() as connection:
        connection.execute(self_contained(SCRIPT))
        assert connection.sql("select outer_sum(3, 10)").fetchall() == [(26 - (20 - 3),)]
        stored = "select function_name, comment from duckdb_functions() where not internal"
        assert connection.sql(stored).fetchall() == [("outer_sum", "Uses twice(x).")]
