"""The software and the machine behind a run."""

import os
import platform
import re
from importlib.metadata import distributions, requires, version

from packaging.requirements import Requirement

_BASELINE_EXTRAS = ("dagma", "hill-climbing", "pcmci")


def package_versions() -> dict[str, str]:
    """Return the versions of Python, hmrs and each installed package that a method can need."""
    installed = {_normal(package.name) for package in distributions() if package.name}
    needed = [
        Requirement(line)
        for line in requires("hmrs") or []
        if "extra ==" not in line or any(f'"{extra}"' in line for extra in _BASELINE_EXTRAS)
    ]
    names = sorted({_normal(requirement.name) for requirement in needed} & installed)
    return {
        "python": platform.python_version(),
        **{name: version(name) for name in ["hmrs", *names]},
    }


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def machine() -> str:
    return f"Reported on {platform.system()} {platform.machine()} with {os.cpu_count()} cores."
