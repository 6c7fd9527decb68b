"""The public surface is a promise: lines may be added to public_api.txt, and never changed."""

import ast
import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
import typer

import dimbound as db
from dimbound.cli.app import build_app


def parameters(function):
    """The signature, without its annotations."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def described(name, value):
    if inspect.ismodule(value):
        for member in value.__all__:
            yield from described(f"{name}.{member}", getattr(value, member))
    elif inspect.isclass(value) and issubclass(value, Exception):
        yield f"{name}: {value.__base__.__name__}"
    elif inspect.isclass(value):
        if is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in fields(value))
        else:
            yield name + parameters(value)
            yield from (f"{name}.{attribute}" for attribute in inspect.get_annotations(value))
        for member, each in inspect.getmembers(value):
            if not member.startswith("_") and (inspect.isfunction(each) or inspect.ismethod(each)):
                yield f"{name}.{member}{parameters(each)}"
            elif not member.startswith("_"):
                yield f"{name}.{member}"
    else:
        yield name + parameters(value)


def surface():
    yield from described("dimbound", db)
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield from (f"dimbound {name} {option.opts[0]}" for option in command.params)


def signature_of(line):
    """The name and the parameters in a pinned line, or None if it is not a function."""
    name, bracket, rest = line.partition("(")
    return (name, ast.parse(f"def f({rest}: ...").body[0].args) if bracket else None


def extends(new, old):
    """Whether every call that fitted the old signature means the same under the new one."""

    def positional(args):
        every = [*args.posonlyargs, *args.args]
        defaults = [None] * (len(every) - len(args.defaults)) + args.defaults
        return [(a.arg, d and ast.dump(d)) for a, d in zip(every, defaults, strict=True)]

    def keywords(args):
        pairs = zip(args.kwonlyargs, args.kw_defaults, strict=True)
        return {(a.arg, d and ast.dump(d)) for a, d in pairs}

    kept = len(positional(old))
    added = [*positional(new)[kept:], *(keywords(new) - keywords(old))]
    return (
        positional(new)[:kept] == positional(old)
        and keywords(old) <= keywords(new)
        and all(default for _, default in added)
    )


PINNED = Path(__file__).with_name("public_api.txt").read_text(encoding="utf-8").splitlines()


def test_the_public_surface_is_pinned():
    assert sorted(set(surface()) - set(PINNED)) == []


def test_what_was_pinned_still_works():
    current = set(surface())
    for line in sorted(set(PINNED) - current):
        assert "(" in line, f"{line} is gone"
        name, old = signature_of(line)
        [new] = [signature_of(each)[1] for each in current if each.startswith(f"{name}(")]
        assert extends(new, old), line


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("f(a, b=1, c=2, *, k=0, m=None)", True),
        ("f(a, c=2, b=1, *, k=0)", False),
        ("f(a, b=2, *, k=0)", False),
        ("f(a, b=1)", False),
        ("f(a, b=1, *, k=0, m)", False),
    ],
)
def test_only_optional_arguments_may_be_added(new, fits):
    assert extends(signature_of(new)[1], signature_of("f(a, b=1, *, k=0)")[1]) == fits
