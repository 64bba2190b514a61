"""Declares the flags and arguments that several commands take, as types for Typer to read.

Numbers such as `--seed` are declared as text. The scenario's parser converts them, so that a flag
accepts the same forms and units as the key in a file, and gets the same error messages.
"""

from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer


def flag(name: str, metavar: str, help_text: str, *aliases: str) -> Any:
    """Declare a flag that takes a value, for which `metavar` stands in the help."""
    return typer.Option(name, *aliases, metavar=metavar, help=help_text, show_default=False)


def switch(name: str, help_text: str) -> Any:
    """Declare a flag that takes no value."""
    return typer.Option(name, help=help_text)


def argument(metavar: str, help_text: str) -> Any:
    """Declare a positional argument."""
    return typer.Argument(metavar=metavar, help=help_text, show_default=False)


OptionalText: TypeAlias = str | None

SCHEDULER_HELP = (
    "The scheduler: an installed name, file.py:Name, module:Name, or 'exec:COMMAND ARGS'. "
    "To label it, put LABEL= in front."
)
METRIC_HELP = "Judge by this figure of the summary, like position.ospa_m. Default: theta."

ScenarioFile = Annotated[Path, argument("SCENARIO", "A scenario file.")]
ScenarioFiles = Annotated[
    list[Path], argument("SCENARIO...", "Scenario files, or folders of them.")
]
SchedulerName = Annotated[OptionalText, flag("--scheduler", "NAME", SCHEDULER_HELP)]
Options = Annotated[
    list[str] | None, flag("--option", "K=V", "Set an option of the scheduler. Repeatable.")
]
Settings = Annotated[
    list[str] | None,
    flag("--set", "K=V", "Change a key of the scenario, like system.nodes=3. Repeatable."),
]
Seed = Annotated[OptionalText, flag("--seed", "N", "The seed of the scenario's random draws.")]
Plans = Annotated[OptionalText, flag("--plans", "N", "How many plans to run.")]
Deadline = Annotated[
    OptionalText,
    flag("--deadline", "TIME", "The scheduler's time limit for each plan, like 500ms."),
]
Out = Annotated[Path | None, flag("--out", "DIR", "Write the results to this folder.")]
ResumableOut = Annotated[
    Path | None,
    flag("--out", "DIR", "Keep the results in this folder, and reuse the runs already there."),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        min=1, metavar="N", help="How many runs to do at once. Default: one for each core."
    ),
]
Cluster = Annotated[OptionalText, flag("--cluster", "ADDRESS", "Run on this Dask cluster.")]
Force = Annotated[bool, switch("--force", "Replace output files that already exist.")]
Thin = Annotated[
    str, flag("--thin", "N", "Keep only every N-th step in the position files. Needs --out.")
]
Compress = Annotated[bool, switch("--compress", "Gzip the CSV files of positions. Needs --out.")]
Json = Annotated[bool, switch("--json", "Print one JSON document and nothing else.")]
Verbose = Annotated[bool, switch("--verbose", "Print every finding and figure of the summary.")]
WithBound = Annotated[bool, switch("--bound", "Show how far Θ is above its lower bound.")]
WithReport = Annotated[bool, switch("--report", "Write report.html too. Needs --out.")]
TargetHeight = Annotated[
    str, flag("--height", "LENGTH", "The target's height, like 9000 (metres) or 30000ft.")
]
Above = Annotated[
    str, flag("--above", "sea|ground", "What the height is measured from. Default: sea.")
]
HeightError = Annotated[
    OptionalText,
    flag("--height-error", "LENGTH", "How well the height is known (one sigma). Default: 5km."),
]
