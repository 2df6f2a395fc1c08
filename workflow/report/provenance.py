"""The software and the machine behind a run."""

import os
import platform
import re
from importlib.metadata import distributions, requires, version

from packaging.requirements import Requirement


def package_versions() -> dict[str, str]:
    """Return the versions of Python, hmrs and each installed package that hmrs requires."""
    installed = {_normal(found.name) for found in distributions() if found.name}
    needed = [Requirement(line) for line in requires("hmrs") or [] if "extra ==" not in line]
    names = sorted({_normal(requirement.name) for requirement in needed} & installed)
    return {
        "python": platform.python_version(),
        **{name: version(name) for name in ["hmrs", *names]},
    }


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def machine() -> str:
    return f"Reported on {platform.system()} {platform.machine()} with {os.cpu_count()} cores."
