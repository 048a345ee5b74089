"""Tell a user's statements that only read from those that would write."""

import re

import duckdb

# CREATE can only make temporary things, because the database is attached read-only.
READING = frozenset({"SELECT", "CREATE", "SET", "VARIABLE_SET", "CALL", "PRAGMA"})

_COMMENTS = re.compile(r"--[^\n]*|/\*.*?\*/", re.DOTALL)
_EXPLAIN = re.compile(r"\s*explain\s*(analy[sz]e\b|\([^()]*\)(?=\s*\S))?", re.IGNORECASE)


def statement_kinds(connection: duckdb.DuckDBPyConnection, query: str) -> list[str]:
    return [_kind(statement) for statement in connection.extract_statements(query)]


def _kind(statement: duckdb.Statement) -> str:
    """EXPLAIN ANALYZE runs what it explains, and anything with a PIVOT is called MULTI."""
    if statement.type.name not in ("EXPLAIN", "MULTI"):
        return str(statement.type.name)
    text = _EXPLAIN.sub("", _COMMENTS.sub(" ", statement.query), count=1)
    word = first[0].upper() if (first := re.search(r"\w+", text)) else ""
    return "SELECT" if word in ("FROM", "PIVOT", "UNPIVOT", "WITH") else word
