"""Finding, in the source, the messages that advise a flag or a command."""

import ast
import re

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z\d-]*\w")
_ADVICE = re.compile(rf"{FLAG.pattern}|hmrs (fit|what-if|simulate)|pip install")
# A message may open with the flag that is at fault, which advises nothing.
_SUBJECT = re.compile(r"^--([a-z-]+|\{\})")
# These write flags for a message in another file.
_WRITERS = {"flag", "flags_for", "of_other_methods", "_command", "AS_MEASURED"}
# Their texts are the help, and no messages.
_PARSERS = ("_arguments.py", "_loading_flags.py")


def texts_in(node):
    """Yield each string or f-string, apart from docstrings."""
    if isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str):
        yield node
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def wording(text):
    """Return the fixed words of a text, with {} for each part that is filled in."""
    parts = text.values if isinstance(text, ast.JoinedStr) else [text]
    return "".join(own.value if isinstance(own, ast.Constant) else "{}" for own in parts)


def advising_messages(source):
    """Return the wording of each sentence that names a flag, itself or in a part filled in."""
    found = []
    for scope in ast.parse(source).body:
        # Names that hold flags, and no sentence that could be followed on its own.
        holders = _WRITERS | {
            target.id
            for own in ast.walk(scope)
            if isinstance(own, ast.Assign) and _has_flags(own.value, _WRITERS)
            for target in own.targets
            if isinstance(target, ast.Name) and not any(map(_stands_alone, texts_in(own.value)))
        }
        for text in filter(_is_sentence, texts_in(scope)):
            parts = [own for own in ast.walk(text) if isinstance(own, ast.FormattedValue)]
            # A variable of that name holds the flag that is at fault.
            parts = [own for own in parts if ast.unparse(own.value) != "flag"]
            if wording(text).startswith("{}"):
                # What opens a message is its subject, unless it is advice in itself.
                parts = [own for own in parts[:1] if _names(own) & {"AS_MEASURED"}] + parts[1:]
            if _ADVICE.search(_SUBJECT.sub("", wording(text))) or any(
                _has_flags(own, holders) for own in parts
            ):
                found.append(wording(text))
    return found


def messages_under(folder):
    files = (path for path in sorted(folder.rglob("*.py")) if path.name not in _PARSERS)
    sources = (path.read_text(encoding="utf-8") for path in files)
    # Most files name no flag, and parsing them all would take a second.
    hint = re.compile("|".join([_ADVICE.pattern, *_WRITERS]))
    return [own for source in sources if hint.search(source) for own in advising_messages(source)]


def _is_sentence(text):
    return " " in wording(text).strip()


def _stands_alone(text):
    return _is_sentence(text) and not FLAG.match(wording(text))


def _names(node):
    return {own.id for own in ast.walk(node) if isinstance(own, ast.Name)}


def _has_flags(node, holders):
    return bool(_names(node) & holders) or any(FLAG.search(wording(k)) for k in texts_in(node))
