"""The warehouse's SQL: one SELECT a file, named after the table it builds. Internal."""

from importlib.resources import files


def query(layer: str, name: str) -> str:
    return files(__name__).joinpath(layer, f"{name}.sql").read_text(encoding="utf-8")


def names(layer: str) -> list[str]:
    folder = files(__name__).joinpath(layer)
    entries = folder.iterdir() if folder.is_dir() else ()
    return sorted(e.name.removesuffix(".sql") for e in entries if e.name.endswith(".sql"))
