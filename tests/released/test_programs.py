"""Programs written against a release keep working. snapshot.py recorded what each release showed."""

import inspect
import pkgutil
import warnings

import pytest

from fsqlab import ConvergenceWarning
from fsqlab.cli import main


def check_call(function, released, label):
    """Every call that the released signature took must bind, with each argument to the same name."""
    signature = inspect.signature(function)
    positional, _, keywords = (part.split() for part in released.partition("*"))
    names = [word.rstrip("=") for word in positional + keywords]
    required = [word for word in positional + keywords if not word.endswith("=")]
    by_place = [
        name for name, given in signature.parameters.items() if given.kind <= given.POSITIONAL_OR_KEYWORD
    ]
    unnamed = names.count("_")
    assert by_place[unnamed : len(positional)] == names[unnamed : len(positional)], label
    for given in (names, required):
        try:
            signature.bind(*given[:unnamed], **dict.fromkeys(given[unnamed:]))
        except TypeError as error:
            raise AssertionError(f"{label}: {error}") from None


def check_members(thing, members, label):
    for name, released in members.items():
        assert hasattr(thing, name) or name in getattr(thing, "__dataclass_fields__", ()), f"{label}.{name}"
        if released is not None:
            check_call(getattr(thing, name), released, f"{label}.{name}")


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=0, *, c=0: 0,
        lambda a, *, b=0, c=0: 0,
        lambda a, b, *, c=0: 0,
        lambda a, b=0, *, d=0: 0,
        lambda a, b=0, *, c=0, d: 0,
        lambda a, /, b=0, *, c=0: 0,
    ],
)
def test_the_check_of_signatures_lets_only_additions_pass(changed):
    check_call(lambda a, b=0, d=0, *, e=0, c=0: 0, "a b= * c=", "added")
    with pytest.raises(AssertionError):
        check_call(changed, "a b= * c=", "changed")


def test_a_name_is_found_and_takes_its_arguments(names_case):
    path, released = names_case
    thing = pkgutil.resolve_name(path)
    if "call" in released:
        check_call(thing, released["call"], path)
    check_members(thing, released.get("members", {}), path)


def test_an_example_runs_and_its_results_keep_their_attributes(examples_case, tmp_path, monkeypatch):
    page, released = examples_case
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    code = "\n".join(released["code"])
    with warnings.catch_warnings():
        if "# warns" in code:
            warnings.simplefilter("ignore", ConvergenceWarning)
        exec(compile(code, page, "exec"), namespace)
    for variable, members in released["results"].items():
        check_members(namespace[variable], members, variable)


def test_a_command_keeps_its_options(commands_case):
    name, released = commands_case
    options = (main.commands[name] if name else main).params
    is_flag = {flag: getattr(o, "is_flag", False) for o in options for flag in o.opts + o.secondary_opts}
    assert {flag: is_flag.get(flag) for flag in released} == released
