"""The manual in the editor: each public name explains itself, and agrees with the reference."""

import dataclasses
import doctest
import inspect
import re
from pathlib import Path

import pytest

import mctsp

REFERENCE = (Path(__file__).resolve().parent.parent / "docs/reference.md").read_text("utf-8")
NAMES = {name: getattr(mctsp, name) for name in mctsp.__all__ if name != "__version__"}
CLASSES = [name for name, each in NAMES.items() if inspect.isclass(each)]
METHODS = {
    f"{owner}.{name}": member
    for owner, kind in NAMES.items()
    if inspect.isclass(kind)
    for name, member in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith("_")
}
PUBLIC = NAMES | METHODS
# What users call, as opposed to the types that they are handed.
CALLED = [name for name, each in PUBLIC.items() if inspect.isfunction(each)]
CALLED += ["Points", "Problem", "Streets", "Windows"]
CALLED += ["Worst", "Finish", "Duration", "Lateness", "Prizes"]


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [each for each in listed if each.name != "self" and not each.name.startswith("_")]


def section(docstring, title):
    found = re.search(rf"^{title}:\n((?: +.*\n?)+)", docstring, re.M)
    return found[1] if found else ""


def names_in(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"^    (\w[\w, ]*):", text, re.M))))


def attributes(kind):
    fields = getattr(kind, "_fields", [])
    if dataclasses.is_dataclass(kind):
        fields = [each.name for each in dataclasses.fields(kind)]
    properties = [name for name, member in vars(kind).items() if isinstance(member, property)]
    return {name for name in [*fields, *properties] if not name.startswith("_")}


def reference_of(name):
    return REFERENCE.partition(f"## `{name}`\n")[2].partition("\n## ")[0]


def names_in_reference(name):
    """The words that its section sets as code, apart from the block with its signature."""
    prose = re.sub(r"```.*?```", "", reference_of(name), flags=re.S)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose))))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_and_prints_what_is_shown(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("name", CALLED)
def test_each_argument_and_the_result_are_explained_and_typed(name):
    docstring, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    explained = names_in(section(docstring, "Args") or section(docstring, "Attributes"))
    assert explained == {each.name for each in parameters(PUBLIC[name])}
    if signature.return_annotation not in (None, "None"):
        assert section(docstring, "Returns")
    for each in parameters(PUBLIC[name]):
        assert str(each.annotation) not in ("Any", "typing.Any", str(each.empty)), each.name


@pytest.mark.parametrize("name", CLASSES)
def test_each_attribute_is_explained(name):
    kind = NAMES[name]
    explained = names_in(section(inspect.getdoc(kind), "Attributes"))
    assert attributes(kind) <= explained
    assert attributes(kind) <= names_in_reference(name)


@pytest.mark.parametrize("name", CALLED)
def test_the_reference_has_the_signature(name):
    owner, _, method = name.partition(".")
    [written] = re.findall(rf"(?:^|`){method or owner}\(([^()]*)\)", reference_of(owner), re.M)[:1]
    documented = eval(f"lambda {' '.join(written.split())}: None")
    assert [each.replace(annotation=each.empty) for each in parameters(PUBLIC[name])] == parameters(
        documented
    )


@pytest.mark.parametrize("name", CALLED)
def test_the_reference_speaks_of_each_argument(name):
    owner, _, _ = name.partition(".")
    assert {each.name for each in parameters(PUBLIC[name])} <= names_in_reference(owner)
