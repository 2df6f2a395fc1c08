import os
import subprocess
import sys


def test_the_wheel_runs_both_commands_outside_the_checkout(root):
    command = [root / "scripts" / "check_install.sh", sys.executable, "wheel"]
    result = subprocess.run(
        command, env={**os.environ, "PINNED": "1"}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
