import os
import subprocess
import sys


def test_the_wheel_runs_both_commands_outside_the_checkout(root):
    command = [root / "scripts" / "check_install.sh", sys.executable, "wheel"]
    # Setting up has compiled the kernels in a build like this one.
    settings = {"PINNED": "1", "HMRS_KERNELS": str(root / "hmrs/_compiled/prebuilt")}
    result = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
