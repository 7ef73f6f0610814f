"""--help: commands by the question that they answer, and options by purpose."""

from __future__ import annotations

import os
import re
from typing import Any

import click

COMMON, OWN, BARS, ROWS, FILE, MODEL, OUTPUT = SECTIONS = (
    "Most often needed",
    "Options of this command",
    "More on error bars",
    "Which rows",
    "How to read the file",
    "Models and searches",
    "Output",
)
# The usual order of a job. Any other command follows these.
_FIRST_COMMANDS = ("fit", "predict", "outliers", "tangent", "segments", "linearity")
# click adds an option's range as [x>=0], which misleads where x is a column.
_RANGE = re.compile(r" *\[(?:[0-9]+<=)?x[<>]=[0-9]+\]")
_EXIT_CODES = "Exit codes: 0 an answer, 1 a proved no, 2 bad input, 3 undecided, 4 internal error."


class Option(click.Option):
    """An option that says under which heading it stands. A plain click option stands under the command's own."""

    def __init__(self, *arguments: Any, section: str = OWN, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.section = section


class Sectioned(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {section: [] for section in SECTIONS}
        for parameter in self.params:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections[parameter.section if isinstance(parameter, Option) else OWN].append(
                    (record[0], _RANGE.sub("", record[1]))
                )
        sections[OUTPUT].append(("-h, --help", "Show this message and exit."))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=24)


class Overview(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands, by the question that each answers"):
            formatter.write_dl([(name, self.commands[name].get_short_help_str(limit=200)) for name in self._in_order()])
        formatter.write_paragraph()
        formatter.write_text(f"boxslice COMMAND --help gives its options. {_EXIT_CODES}")

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if not ctx.resilient_parsing and name not in self.commands and not name.startswith("-"):
            if os.path.isfile(name) or "." in name:
                ctx.fail(f'a command must come before the file, as in "boxslice fit {name}".')
            ctx.fail(f'there is no command "{name}". Choose from {", ".join(self._in_order())}.')
        return super().resolve_command(ctx, args)

    def _in_order(self) -> list[str]:
        return list(dict.fromkeys([*(name for name in _FIRST_COMMANDS if name in self.commands), *self.commands]))
