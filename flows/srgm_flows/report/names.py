"""File names for projects and releases, which may be called anything."""

import hashlib
import re
from functools import lru_cache

_PLAIN = re.compile(r"[a-z0-9]([a-z0-9._-]{0,58}[a-z0-9])?")
# Windows reserves these with any extension; `index` is the project's own page.
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|index)(\..*)?")
_LONGEST_HINT = 40


@lru_cache(maxsize=4096)
def slug(name: str) -> str:
    """Depends on the name alone, so that links last, and differs by more than letter case."""
    if _PLAIN.fullmatch(name) and not _RESERVED.fullmatch(name):
        return name
    hint = re.sub(r"[^a-z0-9.]+", "-", name.lower())[:_LONGEST_HINT].strip(".-")
    if _RESERVED.fullmatch(hint):
        hint = hint.replace(".", "-")
    code = hashlib.blake2b(name.encode(errors="surrogatepass"), digest_size=5).hexdigest()
    return f"{hint or 'x'}~{code}"


def project_folder(project: str) -> str:
    return f"projects/{slug(project)}"


def release_file(release: str) -> str:
    return f"{slug(release)}.html"
