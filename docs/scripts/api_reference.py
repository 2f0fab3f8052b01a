"""Prints docs/api.md, from the docstrings of the Python package and the `#:` comments on its attributes."""

import dataclasses
import enum
import functools
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

MODULES = ["chromasweep", "chromasweep.automata", "chromasweep.plot", "chromasweep.sinter"]
INTRODUCTION = """\
# Python API reference

<!-- `./dev docs --update` writes this page from the docstrings. Edit those instead. -->

This page lists every public name. [Python](python.md) shows them in use, and [Concepts](concepts.md) defines the terms.
`Bits` is a NumPy array of `uint8`, and `PathLike` a string or a path. The tests run every example.
"""
#: Users get instances of these from other functions, and never call them.
NOT_CALLED = {"Phase", "Site", "Status", "Stream", "Value"}


def signature_of(name: str, function: Any) -> str:
    def written(parameter: inspect.Parameter) -> str:
        text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        text += "" if parameter.annotation is parameter.empty else f": {parameter.annotation}"
        return text if parameter.default is parameter.empty else f"{text} = {parameter.default!r}"

    signature = inspect.signature(function)
    parts: list[str] = []
    for parameter in signature.parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        if parameter.name != "self":
            parts.append(written(parameter))
    result = "" if inspect.isclass(function) else f" -> {signature.return_annotation}"
    line = f"{name}({', '.join(parts)}){result}"
    if len(line) > 100:
        line = f"{name}(\n" + "".join(f"    {part},\n" for part in parts) + f"){result}"
    return f"```text\n{line}\n```"


def markdown_of(item: Any) -> Iterator[str]:
    text = inspect.getdoc(item)
    if not text:
        raise ValueError(f"{item} has no docstring")
    for paragraph in text.split("\n\n"):
        heading, _, body = paragraph.partition("\n")
        if heading == "Args:":
            yield re.sub(r"^([*\w]+):", r"- `\1`:", textwrap.dedent(body), flags=re.MULTILINE)
        else:
            yield f"```pycon\n{textwrap.dedent(body)}\n```" if heading == "Examples:" else paragraph


def attributes_of(kind: type) -> Iterator[str]:
    commented = re.findall(r"((?:^ *#: .*\n)+) *(?:self\.)?(\w+)", inspect.getsource(kind), re.MULTILINE)
    texts = {name: " ".join(comment.replace("#:", "").split()) for comment, name in commented}
    types = {field.name: field.type for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
    for name, member in vars(kind).items():
        if isinstance(member, property | functools.cached_property):
            texts[name] = " ".join(markdown_of(member))
    for name in {**types, **texts}:
        label = f"`{name}: {types[name]}`" if name in types else f"`{name}`"
        yield f"- {label}. {texts[name]}" if name in texts else f"- {label}"


def describe(name: str, item: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if name not in NOT_CALLED and (name == "Field" or not dataclasses.is_dataclass(item)):
        yield signature_of(name, item)
    yield from markdown_of(item)
    if not inspect.isclass(item):
        return
    if name not in ("Field", "Phase") and (attributes := "\n".join(attributes_of(item))):
        yield from ("Members:" if issubclass(item, enum.Enum) else "Attributes:", attributes)
    for own, member in vars(item).items():
        if not own.startswith("_") and (inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)):
            yield from (f"#### `{name}.{own}`", signature_of(own, getattr(item, own)), *markdown_of(getattr(item, own)))


def page() -> str:
    modules = [importlib.import_module(name) for name in MODULES]
    parts = [INTRODUCTION.strip(), "| module | names |\n|---|---|"]
    for module in modules:
        links = ", ".join(f"[`{name}`](#{name.lower()})" for name in module.__all__)
        parts[-1] += f"\n| `{module.__name__}` | {links} |"
    for module in modules:
        parts += [f"## The module `{module.__name__}`", *markdown_of(module)]
        for name in module.__all__:
            parts += describe(name, getattr(module, name))
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(page())
