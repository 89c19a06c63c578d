"""The reference of the subcommands, from their parsers and ``json_keys.toml``."""

import argparse
import importlib
import re
import tomllib
from collections import defaultdict
from pathlib import Path

from annealith_app.cli.main import COMMANDS
from reference.markdown import link, paragraphs, prose, table

Options = tuple[tuple[str, str], ...]
_OWN_GROUPS = ("positional arguments", "options")
_TITLES = ("Argument", "Meaning")


def json_keys() -> dict[str, dict[str, str]]:
    """For each command that has ``--json``, the meaning of each key, or of several at once."""
    found = tomllib.loads(Path(__file__).with_name("json_keys.toml").read_text(encoding="utf-8"))
    return {name: keys for names, keys in found.items() for name in names.split(", ")}


def parser_of(command: str) -> argparse.ArgumentParser:
    """A subcommand's parser, without ``--help``."""
    parser = argparse.ArgumentParser(prog=f"annealith {command}", add_help=False)
    importlib.import_module(f"annealith_app.cli.{command.replace('-', '_')}").configure(parser)
    return parser


def page() -> str:
    """An index, each command, and then the groups of options that several commands share."""
    parsers = {command: parser_of(command) for command in COMMANDS}
    users: dict[tuple[str, Options], list[str]] = defaultdict(list)
    for command, parser in parsers.items():
        for group in _groups(parser):
            users[group].append(command)
    shared: dict[str, Options] = {}
    for (title, options), commands in sorted(users.items(), key=lambda item: -len(item[1])):
        if title not in _OWN_GROUPS and len(commands) > 1:
            shared.setdefault(title, options)

    index = [(link(f"`{name}`", name), summary) for name, summary in COMMANDS.items()]
    parts = ["## Commands", table(("Command", "What it does"), index)]
    parts += [_command(name, parser, shared) for name, parser in parsers.items()]
    parts.append("## Shared options")
    for title, options in shared.items():
        parts += [f"### {_heading(title)}", table(_TITLES, options)]
    return paragraphs(parts)


def _command(name: str, parser: argparse.ArgumentParser, shared: dict[str, Options]) -> str:
    own: list[tuple[str, str]] = []
    links = []
    for title, options in _groups(parser):
        if shared.get(title) == options:
            links.append(link(title, _heading(title)))
        else:
            own += options
    keys = (
        (", ".join(f"`{key}`" for key in names.split(", ")), meaning)
        for names, meaning in json_keys().get(name, {}).items()
    )
    return paragraphs(
        [
            f"### {name}",
            f"```\n{_usage(parser)}\n```",
            COMMANDS[name],
            table(_TITLES, own),
            f"It also takes the options for {', '.join(links)}." if links else "",
            f"```\n{parser.epilog}\n```" if parser.epilog else "",
            table(("JSON key", "Value"), keys),
        ]
    )


def _heading(title: str) -> str:
    return f"Options for {title}"


def _usage(parser: argparse.ArgumentParser) -> str:
    if parser.usage:
        return parser.usage % {"prog": parser.prog}
    needed = [each for each in parser._actions if each.required or not each.option_strings]
    words = [" ".join([*each.option_strings[:1], _value(each)]) for each in needed]
    return " ".join([parser.prog, *words] + ["[options]"] * (len(needed) < len(parser._actions)))


def _groups(parser: argparse.ArgumentParser) -> list[tuple[str, Options]]:
    return [
        (str(group.title), tuple(map(_option, group._group_actions)))
        for group in parser._action_groups
        if group._group_actions
    ]


def _option(action: argparse.Action) -> tuple[str, str]:
    spelled = f"{', '.join(action.option_strings)} {_value(action)}".strip()
    meaning = (action.help or "") % vars(action)
    return f"`{spelled}`", prose(re.sub(r"(?<![\w`])(--\w[\w-]*)", r"`\1`", meaning))


def _value(action: argparse.Action) -> str:
    if action.nargs == 0:
        return ""
    name = str(action.metavar or "|".join(map(str, action.choices or [action.dest.upper()])))
    return {"+": f"{name}...", "*": f"[{name}...]", "?": f"[{name}]"}.get(str(action.nargs), name)
