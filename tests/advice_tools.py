"""Finding, in the source, the messages that advise a flag or a command."""

import ast
import re

from hmrs._notices import ROW_ORDER, Option
from hmrs.cli._flags import as_flag

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z\d-]*\w")
_ADVICE = re.compile(rf"{FLAG.pattern}|hmrs (fit|what-if|simulate)|pip install")
# A message may open with the flag that is at fault, which advises nothing.
_SUBJECT = re.compile(r"^--([a-z-]+|\{\})")
# These write flags for a message in another file.
_WRITERS = {
    "flag",
    "flags_for",
    "as_flag",
    "time_options",
    "of_other_methods",
    "_command",
    "AS_MEASURED",
}
# These make one message of their arguments, after so many others, such as a code.
_BUILDERS = {"Message": 0, "refusal": 0, "Question": 0, "Notice": 1, "note": 1}
# Their texts are the help and the wording of options, and no messages.
_PARSERS = ("_arguments.py", "_loading_flags.py", "_flags.py", "_notices.py")


class _AsText(ast.NodeTransformer):
    """Write each option as its flag, and each message as one f-string."""

    def __init__(self):
        self.plain_texts = {}

    def visit_Assign(self, node):
        """Remember a text without flags, which may open a later message."""
        name = ast.unparse(node.targets[0])
        self.plain_texts.pop(name, None)
        if list(texts_in(node.value)) == [node.value] and not _has_flags(node.value, _WRITERS):
            self.plain_texts[name] = node.value
        return self.generic_visit(node)

    def visit_Call(self, node):
        name = ast.unparse(node.func).rpartition(".")[2]
        if name == "Option":
            return _flag_text(*node.args)
        self.generic_visit(node)
        if name not in _BUILDERS:
            return node
        parts = [
            self.plain_texts.get(ast.unparse(part), part) for part in node.args[_BUILDERS[name] :]
        ]
        return ast.JoinedStr([piece for part in parts for piece in _pieces(part)])


def _flag_text(name, value=None):
    if not isinstance(name, ast.Constant):
        return ast.JoinedStr([ast.Constant("--"), *_pieces(name)])
    if value is None or isinstance(value, ast.Constant):
        return ast.Constant(as_flag(Option(name.value, value and value.value)))
    if ast.unparse(value) == "ROW_ORDER":
        return ast.Constant(as_flag(Option(name.value, ROW_ORDER)))
    return ast.JoinedStr([ast.Constant(f"{as_flag(Option(name.value))} "), *_pieces(value)])


def _pieces(part):
    if isinstance(part, ast.JoinedStr):
        return part.values
    return [part if isinstance(part, ast.Constant) else ast.FormattedValue(part, -1)]


def with_flags_written(source):
    return _AsText().visit(ast.parse(source))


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
    return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in parts)


def advising_messages(source):
    """Return the wording of each sentence that names a flag, itself or in a part filled in."""
    messages = []
    for scope in with_flags_written(source).body:
        # Names that hold flags, and no sentence that could be followed on its own.
        holders = _WRITERS | {
            target.id
            for node in ast.walk(scope)
            if isinstance(node, ast.Assign) and _has_flags(node.value, _WRITERS)
            for target in node.targets
            if isinstance(target, ast.Name) and not any(map(_stands_alone, texts_in(node.value)))
        }
        for text in filter(_is_sentence, texts_in(scope)):
            parts = [node for node in ast.walk(text) if isinstance(node, ast.FormattedValue)]
            # A variable of that name holds the flag that is at fault.
            parts = [node for node in parts if ast.unparse(node.value) != "flag"]
            if wording(text).startswith("{}"):
                # What opens a message is its subject, unless it is advice in itself.
                parts = [node for node in parts[:1] if _names(node) & {"AS_MEASURED"}] + parts[1:]
            if _ADVICE.search(_SUBJECT.sub("", wording(text))) or any(
                _has_flags(node, holders) for node in parts
            ):
                messages.append(wording(text))
    return messages


def messages_under(folder):
    files = (path for path in sorted(folder.rglob("*.py")) if path.name not in _PARSERS)
    sources = (path.read_text(encoding="utf-8") for path in files)
    # Most files name no flag, and parsing them all would take a second.
    hint = re.compile("|".join([_ADVICE.pattern, "Option", *_WRITERS]))
    return [
        message
        for source in sources
        if hint.search(source)
        for message in advising_messages(source)
    ]


def _is_sentence(text):
    return " " in wording(text).strip()


def _stands_alone(text):
    return _is_sentence(text) and not FLAG.match(wording(text))


def _names(node):
    return {child.id for child in ast.walk(node) if isinstance(child, ast.Name)}


def _has_flags(node, holders):
    return bool(_names(node) & holders) or any(FLAG.search(wording(k)) for k in texts_in(node))
