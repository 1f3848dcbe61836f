"""What a program can rely on, seen from outside: a set of words for each subject.

`renew` runs this file in the released tree, so it imports nothing from `tests`.
"""

import inspect
import os
import re
import runpy
import subprocess
import sys
from collections import defaultdict
from enum import Enum
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import django
from django.core import management
from django.test import Client
from django.urls import Resolver404, get_resolver, resolve
from django.utils.regex_helper import normalize

APIS = ("/api/v0", "/auth/v0")
PACKAGES = ("flexreg.models", "flexreg.access", "flexreg.actions")
# Django's commands that the manual names. Their flags are Django's to keep.
BORROWED_COMMANDS = ("check", "dbshell", "runserver")
WSGI_NAMES = "import fis.wsgi; print(*vars(fis.wsgi))"


def _visitor():
    return Client(headers={"Host": "127.0.0.1"}, raise_request_exception=False)


# Routes


def sample_paths(patterns=None, prefix="/"):
    """An address for each route, with 1 for every parameter."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        regex = entry.pattern.regex.pattern
        text, parameters = normalize(regex)[0]
        path = prefix + text % dict.fromkeys(parameters, 1)
        if hasattr(entry, "url_patterns"):
            yield from sample_paths(entry.url_patterns, path)
        elif ".*" not in regex and resolve(path).func is entry.callback:
            yield path
            if "/?" in regex:
                yield f"{path}/"


def routes(paths):
    """The methods that each address takes. Nobody is signed in, so nothing is written."""
    found, call = {}, _visitor().generic
    for path in filter(_has_route, paths):
        if path.startswith(APIS):
            methods, refusals = ("GET", "HEAD", "POST", "PATCH", "DELETE"), (404, 405)
        else:
            methods, refusals = ("GET", "POST"), (405,)
        found[path] = {each for each in methods if call(each, path).status_code not in refusals}
    return found


def _has_route(path):
    """A route that takes nonsense for the path's last word only catches what others leave."""
    route = _route_of(path)
    nonsense = re.sub(r"[a-z][^/]*(?=[^a-z]*$)", "nonsense", path, count=1)
    return route is not None and (nonsense == path or route != _route_of(nonsense))


def _route_of(path):
    try:
        return resolve(path).route
    except Resolver404:
        return None


# Fields


def served_documents():
    return {api: _visitor().get(f"{api}/openapi.json").json() for api in APIS}


def fields(documents):
    found = defaultdict(set)
    for api, document in documents.items():
        for path, operations in document["paths"].items():
            for method, operation in operations.items():
                name = f"{method.upper()} {api}{path}"
                for subject, word in _operation(document, operation, name, api):
                    found[subject].add(word)
    return found


def _operation(document, operation, name, api):
    for parameter in operation.get("parameters", []):
        if parameter["in"] != "path":
            yield f"{name} {parameter['in']}", parameter["name"]
        if parameter["name"] == "embed":
            for relation in re.findall(r"`(\w+)`", parameter["description"]):
                yield f"{name} embed", relation
    for media, content in operation.get("requestBody", {}).get("content", {}).items():
        yield f"{name} takes", media
        yield from _schema(document, content.get("schema", {}), f"{name} body")
    for status, answer in operation["responses"].items():
        subject = f"{api} error" if status >= "400" else f"{name} answer"
        for word in [*answer.get("headers", []), *answer.get("content", [])]:
            yield f"{subject} comes with", word
        for content in answer.get("content", {}).values():
            yield from _schema(document, content.get("schema", {}), subject)


def _schema(document, schema, subject, within=()):
    if reference := schema.get("$ref"):
        if reference not in within:
            named = document["components"]["schemas"][reference.rpartition("/")[2]]
            yield from _schema(document, named, subject, (*within, reference))
        return
    for value in schema.get("enum", [schema["const"]] if "const" in schema else []):
        if value is not None:
            yield f"{subject} values", str(value)
    for name, part in schema.get("properties", {}).items():
        yield subject, name
        yield from _schema(document, part, f"{subject}.{name}", within)
    parts = [part for key in ("allOf", "anyOf", "oneOf") for part in schema.get(key, [])]
    for part in [*parts, schema.get("items")]:
        if part:
            yield from _schema(document, part, subject, within)


# Commands and settings


def commands():
    """Arguments go by their place, since their names are never typed."""
    found = {"fis": set()}
    for name, app in management.get_commands().items():
        if name in BORROWED_COMMANDS:
            found["fis"].add(name)
        elif app in ("fis", "flexreg"):
            found["fis"].add(name)
            options = management.load_command_class(app, name).create_parser("fis", name)._actions
            places = [option for option in options if not option.option_strings]
            found[f"fis {name}"] = {flag for option in options for flag in option.option_strings}
            found[f"fis {name}"] |= {f"<{place + 1}>" for place in range(len(places))}
    for name in ("version", "--version"):
        if re.fullmatch(r"[0-9]\S*\n", _python("manage.py", name)):
            found["fis"].add(name)
    return found


def settings():
    """The variables that are read while the settings are, and the names that come of it."""
    read = set()

    class Watched(dict):
        def get(self, name, default=None):
            read.add(name)
            return super().get(name, default)

        def __getitem__(self, name):
            read.add(name)
            return super().__getitem__(name)

    with patch.object(os, "environ", Watched(os.environ)):
        names = runpy.run_path(import_module("fis.settings").__file__)
    return {
        "environment": {name for name in read if name.startswith("FIS_")},
        "fis.settings": {name for name in names if name.isupper() and name[0] != "_"},
    }


def _python(*arguments):
    tree = Path(import_module("fis").__file__).parents[1]
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "fis.settings"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True).stdout


# Python names


def wsgi():
    """In a process of its own, since importing it makes a web worker."""
    return {"fis.wsgi": {"application"} & set(_python("-c", WSGI_NAMES).split())}


def names():
    found = {}
    for package in map(import_module, PACKAGES):
        exported = {name for name in package.__all__ if hasattr(package, name)}
        found[package.__name__] = exported
        for name in exported:
            found |= _described(f"{package.__name__}.{name}", getattr(package, name))
    return found


def _described(subject, thing):
    if not inspect.isclass(thing):
        return {f"{subject} call": _calls(thing)} if callable(thing) else {}
    ours = [base for base in thing.__mro__ if base.__module__.startswith("flexreg.")]
    members = {
        name: member
        for base in reversed(ours)
        for name, member in vars(base).items()
        if not name.startswith("_")
    }
    found = {subject: set()}
    for name, member in members.items():
        if inspect.isfunction(member) and member.__module__.startswith("flexreg."):
            found[subject].add(name)
            found[f"{subject}.{name} call"] = _calls(member)
        elif isinstance(member, property):
            found[subject].add(name)
    if issubclass(thing, Enum):
        found[subject] |= {f"{name}={member.value}" for name, member in thing.__members__.items()}
    elif hasattr(thing, "_meta"):
        stored = thing._meta.fields
        found[subject] |= {name for field in stored for name in (field.name, field.attname)}
    else:
        found[subject] |= set(getattr(thing, "__dataclass_fields__", ()))
        found[f"{subject} call"] = _calls(thing)
    return found


def _calls(function):
    """Each way to call it by position, and each keyword. A new required parameter ends them."""
    parameters = inspect.signature(function).parameters.values()
    placed = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    named = [
        each for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    ]
    needed = [f"{each.name}=" for each in named if each not in placed and _is_required(each)]
    calls = {
        f"({','.join([*(each.name for each in placed[:count]), *needed])})"
        for count in range(sum(map(_is_required, placed)), len(placed) + 1)
    }
    return calls | {f"{each.name}=" for each in named}


def _is_required(parameter):
    return parameter.default is parameter.empty


# The record


def write(path, surface):
    lines = [f"{subject}: {' '.join(sorted(words))}" for subject, words in surface.items() if words]
    path.write_text("\n".join(sorted(lines)) + "\n")


def read(path):
    lines = (line.partition(": ") for line in path.read_text().splitlines())
    return {subject: set(words.split()) for subject, _colon, words in lines}


def gone(released, current):
    return sorted(
        f"{subject}: {word}"
        for subject, words in released.items()
        for word in words - current.get(subject, set())
    )


if __name__ == "__main__":
    django.setup()
    folder = Path(sys.argv[1])
    write(folder / "routes.txt", routes(sample_paths()))
    write(folder / "fields.txt", fields(served_documents()))
    write(folder / "commands.txt", commands())
    write(folder / "settings.txt", settings())
    write(folder / "names.txt", names() | wsgi())
