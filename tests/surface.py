"""Prints the public surface, a fact a line."""

import argparse
import dataclasses
import importlib
import inspect

import msgspec

import portfolio
import portfolio.plugin
import portfolio.pysat
from portfolio.cli.main import COMMANDS
from portfolio.daemon import client, protocol
from portfolio.daemon import events as daemon_events
from portfolio.formats.registry import FORMATS
from portfolio.race import events
from portfolio.race.request import config, options
from portfolio.race.request.request import Settings
from portfolio.strategies import registry
from portfolio.strategies.encode.options import EncodingOptions

# Plug-ins can see these, and the guide to plug-ins tells them not to rely on them.
FOR_BUILT_INS = {
    "Formula": {"dimacs", "with_units"},
    "Goal": {"cubes", "distinct", "every", "follows", "frozen", "proof"},
    "Strategy": {
        *("cooperates", "enumerates", "guest", "measures_tree", "optimises"),
        *("promise", "proves", "requires", "variations"),
    },
}
# These were released as required, and calls that give them still work.
ONCE_REQUIRED = {
    "portfolio.cumulative": {"lengths", "heights", "limit"},
    "portfolio.no_overlap": {"lengths"},
}
# Where `**settings` stood when it was released. No call can tell that keywords now come before it.
SETTINGS_WERE_AT = {
    "portfolio.count": 1,
    "portfolio.solutions": 2,
    "portfolio.solve": 2,
    "portfolio.solve_async": 2,
}


def parameters(name, function):
    yield f"python {name}()"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            place = SETTINGS_WERE_AT.get(name, place)
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
        optional = "" if parameter.default is parameter.empty else ", optional"
        if parameter.name != "self":
            yield f"python {name}({parameter.name}) {where}{optional}"
        if parameter.name in ONCE_REQUIRED.get(name, ()):
            yield f"python {name}({parameter.name}) {where}"


def python(module):
    for name in module.__all__:
        thing, name = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.isfunction(thing):
            yield from parameters(name, thing)
            continue
        yield f"python {name}"
        ours = [
            kind for kind in thing.__mro__ if kind.__module__.startswith(("portfolio", "strat"))
        ]
        members = {key: value for kind in ours for key, value in vars(kind).items()}
        if dataclasses.is_dataclass(thing):
            members |= dict.fromkeys(field.name for field in dataclasses.fields(thing))
        for key, value in members.items():
            built = key == "__init__" and name.endswith(("Client", "Model"))
            if (key.startswith("_") and not built) or key in FOR_BUILT_INS.get(thing.__name__, ()):
                continue
            if inspect.isfunction(value):
                yield from parameters(f"{name}.{key}", value)
            else:
                yield f"python {name}.{key}"


def flags(command, parser):
    yield f"command {command}"
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from flags(f"{command} {name}", inner)
        else:
            yield from (f"command {command} {f}" for f in action.option_strings or [action.dest])


def parser_of(command):
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"portfolio.cli.{command}").configure(parser)
    return parser


def settings(owner, kind):
    for field in msgspec.structs.fields(kind):
        yield f"{owner} {field.name}"
        yield from (f"{owner} {field.name}={choice}" for choice in options.choices(field.type))


def surface():
    yield from python(portfolio)
    yield from python(portfolio.plugin)
    yield from python(portfolio.pysat)
    yield from (f"setting {name}" for name in Settings.__optional_keys__)
    yield from (f"client setting {name}" for name in client.JobSettings.__optional_keys__)
    for command in COMMANDS:
        yield from flags(command, parser_of(command))
    yield from flags("portfolio-sat", parser_of("sat"))
    for name, location in registry.SHIPPED.items():
        yield f"strategy {name}"
        yield from settings(f"strategy {name}", registry.load(location).options)
    yield from settings("encoding", EncodingOptions)
    yield from (f"format {name}" for name in FORMATS)
    yield from (f"config {name}" for name in config.shipped())
    yield from (f"config key {name}" for name in config.ConfigFile.__struct_fields__)
    yield from (f"config member key {name}" for name in config.MemberEntry.__struct_fields__)
    result = portfolio.Result(status=portfolio.Status.UNKNOWN, seconds=0)
    yield from (f"result {name}" for name in result.to_dict())
    yield from (f"daemon param {name}" for name in protocol.SolveParams.__struct_fields__)
    yield from (f"daemon error {code.name} {code.value}" for code in protocol.Code)
    for kind in events.Event.__subclasses__():
        if kind.__module__ in (events.__name__, daemon_events.__name__):
            yield from (f"event {kind.__struct_config__.tag} {f}" for f in kind.__struct_fields__)


if __name__ == "__main__":
    print(*sorted(set(surface())), sep="\n")
