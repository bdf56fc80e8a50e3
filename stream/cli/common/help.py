"""Help in the user's terms: Typer would print Python's types, and braces round arguments."""

from typing import Any

__all__ = ["tidy_help"]


def tidy_help(command: Any) -> None:
    """For `command` and all below it. Typer has no setting for this."""
    parameters_of = command.get_params
    command.get_params = lambda context: [_tidied(each) for each in parameters_of(context)]
    for subcommand in getattr(command, "commands", {}).values():
        tidy_help(subcommand)


def _tidied(parameter: Any) -> Any:
    name, value = parameter.metavar or parameter.name.upper(), None
    if parameter.param_type_name == "argument":
        usage = name.strip("[].") + "..." * (parameter.nargs != 1)
        parameter.get_usage_pieces = lambda _: [usage if parameter.required else f"[{usage}]"]
    elif not parameter.is_flag:
        value = name
    parameter.display_type_rich = lambda ctx: value
    return parameter
