"""The commands and their options, from their help."""

from contextlib import contextmanager

import typer

from flamrad.cli import build_app
from manual.markup import heading, plain, table


class _Options(list):
    """Stands in for the formatter of a command's help, and keeps its rows."""

    @contextmanager
    def section(self, _):
        yield

    def write_dl(self, rows):
        self.extend((name.replace("|", ", "), text) for name, text in rows if name != "--help")


def commands():
    for name, command in typer.main.get_command(build_app()).commands.items():
        context, options = command.context_class(command), _Options()
        command.format_options(context, options)
        yield from heading(name)
        yield from ("", f"`flamrad {name} {' '.join(command.collect_usage_pieces(context))}`")
        for paragraph in command.help.split("\n\n"):
            if not paragraph.startswith("\b"):  # the examples, of which the guides have their own
                yield from ("", plain(paragraph))
        yield from table(
            "argument or option, meaning", ((f"`{name}`", plain(text)) for name, text in options)
        )
