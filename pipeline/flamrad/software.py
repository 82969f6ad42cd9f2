"""The software that a result depends on."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from flamrad.version import __version__

_LIBRARIES = (
    *("numpy", "scipy", "pandas", "xarray", "pint", "netCDF4", "cantera", "pydantic", "matplotlib"),
    *("miepython", "openpyxl", "nptdms", "spc-io", "brukeropus", "xlrd"),
)


def _code_digest() -> str:
    """Tells apart two states of the code that carry one version number."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for path in sorted(package.rglob("*"), key=Path.as_posix):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def software_versions() -> dict[str, str]:
    versions = {"flamrad": __version__, "flamrad_code": _code_digest(), "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
