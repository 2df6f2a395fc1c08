"""A method that is a program: the files that its command names, and what can be refused."""

import os
import re
import shutil
from difflib import get_close_matches
from pathlib import Path

from hmrs._wording import suggest

from ..config.schema import ProgramFile
from ..errors import Refusal
from .fingerprint import code_key
from .plan import PLACEHOLDER, PROGRAM, digest
from .sources import Sources, checksum, folder_of, listed_files

_FILLED_IN = ("here", "data", "out", "seed", "roles")
# What a table's cells cannot say, and the file of {roles} does.
_IN_ROLES = {"conditions", "targets", "batches", "sizes", "time", "units", "kinds"}
# Where a path ends in a line of shell or another language.
_BREAK = r"""\s"'`;|&<>()\[\],:="""
_WORD = re.compile(rf"""(?P<written>>\s*["']?)?(?P<text>[^{_BREAK}]+)""")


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
        if path is None and place == 0:
            # A program on the PATH is installed, so it is not copied.
            installed = shutil.which(filled)
            checksums += [checksum(Path(installed))] if installed else []
            continue
        if path is None:
            for text, inner in _files_within(filled, folder, where):
                checksums.append(checksum(inner))
                if _is_in_environment(inner):
                    command[-1] = command[-1].replace(f"{{here}}/{text}", str(inner))
                elif not os.path.isabs(text):
                    copied.add(inner)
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


def _files_within(argument: str, folder: str, where: str) -> list[tuple[str, Path]]:
    """Return the files that a line of code names, as in sh -c, except those written by >."""
    argument = re.sub(r"""\{here\}["']?/["']?""", "{here}/", argument)
    files = []
    for word in _WORD.finditer(argument):
        if word["written"]:
            continue
        _, here, text = word["text"].rpartition("{here}/")
        # A path may hold spaces, so the longest one that exists is taken.
        rest = argument[word.end() - len(text) :]
        ends = [match.start() for match in re.finditer(rf"[{_BREAK}]|\Z", rest)]
        choices = [rest[:end] for end in reversed(ends)] if here else [text]
        existing = [choice for choice in choices if os.path.exists(os.path.join(folder, choice))]
        if existing:
            files.append((existing[0], Path(os.path.normpath(os.path.join(folder, existing[0])))))
        elif here and not re.search(r"[{$*?%]", text):
            raise Refusal(
                f"{where}.command: there is no {{here}}/{text} in {folder}. Check its name. A file "
                "that the program writes belongs in its $TMPDIR, and a replay has only those files "
                "of a folder that bench.files listed."
            )
    return [(text, path) for text, path in files if path.is_file()]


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
    _check_placeholders(file, where)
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


def _check_placeholders(file: ProgramFile, where: str) -> None:
    """Braces may be the program's, unless they are a whole argument or nearly a name of ours."""
    names = [*_FILLED_IN, *(file.model_extra or {}), *file.bench.search]
    for argument in file.command:
        for name in re.findall(r"(?<![$\\{])\{([A-Za-z_]\w*)\}", argument):
            is_whole = re.fullmatch(rf"(-[\w-]+=)?\{{{name}\}}", argument)
            if name not in names and (is_whole or get_close_matches(name, names, cutoff=0.8)):
                raise Refusal(
                    f"{where}.command: nothing fills in {{{name}}}. {suggest(name, names)} If the "
                    f"braces are the program's, put a space in them: {{{name} }}."
                )
