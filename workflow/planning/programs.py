"""A method that is a program: the files that its command names, and what can be refused."""

import os
import re
import shutil
from pathlib import Path

from ..config.schema import ProgramFile
from ..errors import Refusal
from .fingerprint import code_key
from .plan import PLACEHOLDER, PROGRAM, digest
from .sources import Sources, checksum, folder_of, listed_files

_FILLED_IN = ("here", "data", "out", "seed", "roles")
# What a table's cells cannot say, and the file of {roles} does.
_IN_ROLES = {"conditions", "targets", "batches", "sizes", "time", "units", "kinds"}


def program_sources(file: ProgramFile, where: str) -> tuple[Sources, list[str]]:
    """Return the program's files, and its command as it runs from a copy of them."""
    folder = folder_of(file.bench, where) or os.getcwd()
    _check_command(file, folder, where)
    listed = listed_files(file.bench, folder, where)
    copied, checksums, command = set(listed), list(map(checksum, listed)), []
    settings = file.model_extra or {}
    texts = {key: value for key, value in settings.items() if isinstance(value, str)}
    for place, argument in enumerate(file.command):
        filled = PLACEHOLDER.sub(lambda match: texts.get(match[1], match[0]), argument)
        flag, path = _named_file(filled.replace("{here}", folder), folder, is_program=place == 0)
        command.append(argument)
        if path is None:
            continue
        checksums.append(checksum(path))
        is_absolute = os.path.isabs(filled.removeprefix(flag))
        if _is_in_environment(path) or (is_absolute and not path.is_relative_to(folder)):
            # It is installed, so a replay takes it from where it is.
            located = str(path)
        else:
            copied.add(path)
            located = f"{{here}}/{os.path.relpath(path, folder)}" if is_absolute else ""
        if located and filled == argument:
            command[-1] = flag + located
    code = digest(checksums, code_key(PROGRAM))
    return Sources(folder, code, sorted(copied), digest(checksums)), command


def _named_file(text: str, folder: str, is_program: bool) -> tuple[str, Path | None]:
    """Return the file that an argument names, whole or after a flag such as --model=."""
    if is_program and os.sep not in text:
        return "", None
    flag = re.match(r"-[\w-]+=", text)
    for prefix in ["", flag[0]] if flag else [""]:
        path = os.path.normpath(os.path.join(folder, text.removeprefix(prefix)))
        if os.path.isfile(path):
            return prefix, Path(path)
    return "", None


def _is_in_environment(path: Path) -> bool:
    """An interpreter does not work away from its virtual or conda environment."""
    root = path.parent.parent
    is_environment = (root / "pyvenv.cfg").exists() or (root / "conda-meta").exists()
    return path.parent.name == "bin" and is_environment


def _check_command(file: ProgramFile, folder: str, where: str) -> None:
    program = file.command[0].replace("{here}", folder)
    located = os.path.join(folder, program) if os.sep in program else program
    if not PLACEHOLDER.search(program) and not shutil.which(located):
        raise Refusal(
            f"{where}.command: {program!r} is no program on the PATH, nor an executable file. "
            "Install it, or give its path."
        )
    used = {name for argument in file.command for name in PLACEHOLDER.findall(argument)}
    for setting in {**(file.model_extra or {}), **file.bench.search}:
        if setting in _FILLED_IN:
            raise Refusal(f"{where}.{setting}: the run fills in {{{setting}}}. Use another name.")
        if setting not in used:
            raise Refusal(
                f"{where}.{setting} would not reach the program. Put {{{setting}}} in its command."
            )
    if (file.bench.oracle or _IN_ROLES & {*file.bench.takes}) and "roles" not in used:
        raise Refusal(f"{where} takes more than the table's cells. Put {{roles}} in its command.")
