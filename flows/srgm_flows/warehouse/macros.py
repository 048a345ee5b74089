"""Store the macros and views of `srgm_sql/macros` in a database.

DuckDB looks up what a macro calls in the caller's default database, which may be another warehouse
or none. So each stored macro has the macros that it calls written out in full, and names no table.
Macros declared temporary are such building blocks only, and are not stored.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import duckdb

import srgm_sql

_COMMENT = re.compile(r"--.*")
_DEFINITION = re.compile(
    r"create (?P<temporary>temporary )?macro (?P<name>\w+)\((?P<parameters>[^)]*)\) as "
    r"(?P<body>\([^;]*\));"
)
# A word that is neither a struct's field nor the start of a string.
_NAME = re.compile(r"(?<![\w.'])\w+")


@dataclass(frozen=True)
class _Macro:
    parameters: list[str]
    body: str

    def applied_to(self, arguments: list[str]) -> str:
        values = {p: f"({a})" for p, a in zip(self.parameters, arguments, strict=True)}
        return _NAME.sub(lambda name: values.get(name[0], name[0]), self.body)


def create_macros(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute(_script())


@cache
def _script() -> str:
    return self_contained("\n".join(srgm_sql.query("macros", n) for n in srgm_sql.names("macros")))


def self_contained(script: str) -> str:
    """The script, rewritten so that no macro calls another."""
    script = _COMMENT.sub("", script)
    macros = {
        found["name"]: _Macro(re.findall(r"\w+", found["parameters"]), found["body"])
        for found in _DEFINITION.finditer(script)
    }

    def rewrite(found: re.Match[str]) -> str:
        if found["temporary"]:
            return ""
        body = _written_out(found["body"], macros)
        return f"create macro {found['name']}({found['parameters']}) as {body};"

    return _DEFINITION.sub(rewrite, script)


def _written_out(expression: str, macros: Mapping[str, _Macro]) -> str:
    calls = re.compile(rf"\b({'|'.join(macros)})\(")
    position = 0
    while call := calls.search(expression, position):
        arguments, end = _arguments(expression, call.end())
        position = call.start()
        expression = (
            f"{expression[:position]}{macros[call[1]].applied_to(arguments)}{expression[end:]}"
        )
    return expression


def _arguments(expression: str, start: int) -> tuple[list[str], int]:
    """Those of the call whose bracket opens just before `start`, and where that call ends."""
    arguments, depth = [], 0
    for index in range(start, len(expression)):
        character = expression[index]
        if depth == 0 and character in ",)":
            arguments.append(expression[start:index].strip())
            start = index + 1
            if character == ")":
                return arguments, start
        depth += (character in "([{") - (character in ")]}")
    raise ValueError(f"a bracket is left open in {expression}")
