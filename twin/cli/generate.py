from typing import Annotated

import typer

from twin.cli import shared


def generate(
    utilization: Annotated[str, typer.Option(metavar="U", help="The expected load μ.")] = "2",
    track_share: Annotated[
        str, typer.Option(metavar="L", help="The tracks' share λ of it.")
    ] = "0.5",
    seed: Annotated[str, typer.Option(metavar="N", help="Which instance.")] = "1",
    tracks: Annotated[str, typer.Option(metavar="N", help="How many tracks.")] = "50",
    surveys: Annotated[str, typer.Option(metavar="N", help="How many surveys.")] = "10",
) -> None:
    """Print one of the paper's random instances."""
    from twin.scenario.origin import KeyPath, Origin
    from twin.scenario.schema import parse
    from twin.scenario.script import spell_out
    from twin.scenario.writer import dumps

    spec = {"utilization": utilization, "track_share": track_share}
    spec |= {"tracks": tracks, "surveys": surveys}
    flags: dict[KeyPath, str] = {("generate", key): f"--{key.replace('_', '-')}" for key in spec}
    origin = Origin("twin generate", overrides=flags | {("seed",): "--seed"})
    scenario = spell_out(parse({"name": "paper", "seed": seed, "generate": spec}, origin))
    heading = f"A random instance, at utilization {utilization} and track share {track_share}."
    shared.print_document(dumps(scenario, [heading]))
