"""Building hmrs compiles its kernels. numba brings its own compiler, so the system needs none."""

import os
import subprocess
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithKernels(build_py):
    def run(self) -> None:
        super().run()
        root = Path(__file__).parent if self.editable_mode else Path(self.build_lib)
        paths = filter(None, [str(root.resolve()), os.environ.get("PYTHONPATH")])
        command = [sys.executable, "-B", "-P", "-m", "hmrs._prebuild"]
        built = subprocess.run(command, env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)})
        if built.returncode:
            self.warn("The kernels could not be compiled now, so the first fit will compile them.")


setup(cmdclass={"build_py": BuildWithKernels})
