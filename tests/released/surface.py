"""The public surface as lines of text, each of which is a promise.

`make surface` adds today's lines to `surface.txt`. Nothing takes a line away.
"""

import dataclasses
import importlib
import inspect
import io
import json
import pkgutil
import tarfile
from contextlib import chdir, redirect_stdout
from enum import EnumType
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin, get_type_hints

import typer.main
from prefect import Flow
from pydantic import BaseModel

import srgm_core
from srgm_flows import flows
from srgm_flows.analysis.forecasting.registry import method_names
from srgm_flows.cli.app import app
from srgm_flows.orchestration import nightly
from srgm_flows.settings.load import _File
from srgm_flows.simulation.onos import write_onos_demo
from srgm_flows.sources.registry import project_types
from srgm_flows.warehouse.dictionary import current_dictionary
from tests.support.commands import exit_status
from tests.support.warehouses import refresh

SNAPSHOT = Path(__file__).with_name("surface.txt")
FORMAT_1 = Path(__file__).with_name("format-1.tar.xz")

_FOUND = (3, 6, 11, 12, 15, 10, 12, 7, 9, 4, 5, 2, 3, 3, 1, 2, 0, 1)  # invented
_FIXED = (1, 2, 5, 9, 11, 13, 12, 11, 9, 8, 6, 5, 3, 3, 2, 2, 1, 1)
_JSON_COMMANDS = (
    "status",
    "advise --warehouse demo --running 1.7.0",
    "check --warehouse demo --release 1.7.1 --max-open-serious 999",
    "availability --replicas 3",
    "availability --project kite --release 1.10",
    "fit counts.csv --kind counts --column found --resolved-column fixed --model delayed_s",
)


def recorded():
    return set(SNAPSHOT.read_text().splitlines()) if SNAPSHOT.exists() else set()


def current():
    return {*_commands(), *_json_keys(), *_settings(), *_warehouse(), *_python()}


def unpack_format_1(folder):
    with tarfile.open(FORMAT_1) as archive:
        archive.extractall(folder, filter="data")


def _commands():
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        place = f"command srgm {name}".strip()
        yield f"{place} requires [{', '.join(p.opts[0] for p in command.params if p.required)}]"
        types = get_type_hints(command.callback)
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for position, argument in enumerate(arguments):
            yield f"{place} argument {position}{' repeats' * (argument.nargs == -1)}"
        for option in (p for p in command.params if p not in arguments):
            for flag in (*option.opts, *option.secondary_opts):
                yield f"{place} {flag}{' VALUE' * (not option.is_flag)}"
                yield from [f"{place} {flag} repeats"] * option.multiple
                yield from _values(f"{place} {flag}", types.get(option.name))


def _json_keys():
    found = set()
    with TemporaryDirectory() as folder, chdir(folder):
        unpack_format_1(folder)
        rows = (f"{n},{a},{b}\n" for n, (a, b) in enumerate(zip(_FOUND, _FIXED, strict=True), 1))
        Path("counts.csv").write_text("time,found,fixed\n" + "".join(rows))
        config = write_onos_demo(Path("simulated"), seed=0)
        config.write_text("warehouse.report = false\n" + config.read_text())
        refresh(config, Path("demo"))
        for command in _JSON_COMMANDS:
            with redirect_stdout(io.StringIO()) as output:
                assert exit_status(*command.split(), "--json") == 0
            found |= set(_paths(f"json {command.split()[0]} ", json.loads(output.getvalue())))
    return found


def _paths(place, value):
    if isinstance(value, list):
        for item in value:
            yield from _paths(f"{place}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{place}.{key}"
            yield from _paths(f"{place}.{key}", item)


def _settings():
    yield from _keys("setting ", _File)
    yield from (f"setting forecast.methods={json.dumps(name)}" for name in method_names())
    yield from (f"setting project.source={json.dumps(name)}" for name in project_types())
    for line in {line for t in project_types().values() for line in _keys("setting project.", t)}:
        section, dot, _ = line.removeprefix("setting project.").partition(".")
        if not (dot and section in _File.model_fields):  # Those are listed once, at the top.
            yield line


def _keys(place, model):
    for name, field in model.model_fields.items():
        yield f"{place}{name}"
        yield from _values(f"{place}{name}", field.annotation)


def _values(place, annotation):
    if get_origin(annotation) is Literal:
        yield from (f"{place}={json.dumps(value)}" for value in get_args(annotation))
    elif isinstance(annotation, EnumType):
        yield from (f"{place}={member.value}" for member in annotation)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield from _keys(f"{place}.", annotation)
    else:
        for inner in get_args(annotation):
            yield from _values(place, inner)


def _warehouse():
    dictionary = current_dictionary()
    yield from (f"macro {macro.name}" for macro in dictionary.macros)
    for table in dictionary.tables:
        yield from (f"column {table.name}.{c.name} {c.type}" for c in table.columns)


def _python():
    inner = [m.name for m in pkgutil.iter_modules(srgm_core.__path__) if m.name[0] != "_"]
    for package in ("srgm_core", *(f"srgm_core.{name}" for name in inner)):
        module = importlib.import_module(package)
        for name in module.__all__:
            yield from _described(f"python {package}.{name}", getattr(module, name))
    yield from (f"model {name}" for name in srgm_core.model_names())
    for module in (flows, nightly):
        for name in module.__all__:
            if isinstance(value := getattr(module, name), Flow):
                yield f"flow {module.__name__}:{name} is named {value.name}"
                yield from _arguments(f"flow {module.__name__}:{name}", value.fn)
            else:
                yield from _described(f"python {module.__name__}.{name}", value)


def _described(place, value):
    yield place
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        own = [base for base in value.__mro__ if base.__module__.startswith("srgm_core")]
        for name in {f.name for f in fields} | {name for base in own for name in vars(base)}:
            if not name.startswith("_"):
                yield from _described(f"{place}.{name}", getattr(value, name, None))
    is_record = inspect.isclass(value) and dataclasses.is_dataclass(value)
    if inspect.isfunction(value) or inspect.ismethod(value) or is_record:
        yield from _arguments(place, value)


def _arguments(place, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = sorted(p.name for p in parameters if p.default is p.empty)
    yield f"{place} requires [{', '.join(required)}]"
    for position, parameter in enumerate(parameters):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        yield f"{place} argument {where} {parameter.name}"


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted(recorded() | current())))
