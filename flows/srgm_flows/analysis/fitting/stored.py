"""Read what earlier steps wrote."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyarrow.compute as pc

from srgm_flows.domain.catalog import Tables


def rows_of(tables: Tables, name: str, *columns: str, **equal_to: Any) -> Iterator[tuple[Any, ...]]:
    """The columns of the rows that hold the given values. An absent table has no rows."""
    if name not in tables:
        return iter(())
    table = tables[name].select(list({*columns, *equal_to}))
    for column, value in equal_to.items():
        table = table.filter(pc.equal(table[column], value))
    return zip(*(table[column].to_pylist() for column in columns), strict=True)


def least_squares_parameters(
    tables: Tables, process: str
) -> dict[tuple[str, str], dict[str, float]]:
    """One project's, by release and model. Those of a reduced fit belong to the simpler model."""
    parameters: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    columns = ("release", "model", "name", "value")
    stored = rows_of(tables, "parameters", *columns, method="lse", process=process)
    for release, model, name, value in stored:
        if value is not None:  # Else it overflowed, and its logarithm stands beside it.
            parameters[release, model][name] = value
    return dict(parameters)
