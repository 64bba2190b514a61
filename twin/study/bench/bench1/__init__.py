"""The suite `bench1`: ten families of random scenarios, with ten instances of each.

This package is frozen. Any change to a number in it, or to the order of the draws, gives other
scenarios, with which published results could not be compared. To change a family, make a new
suite: copy the package's Python files under the next name, point their imports at the copy, add it
to `SUITES` in `suite.py`, and run `tools/leaderboard --suite NAME`.

    draws.py          the hardware, surveys and emitters that several families draw
    without_sites.py  the families in which a fix only counts, and gives no position
    with_sites.py     the families in which targets move, and are located
    instances.json    the digest, the demand and the bound of each instance
    references.json   the results of the schedulers that ship with the twin

`tools/leaderboard` writes the last two.
"""

from twin.study.bench.bench1 import with_sites, without_sites

FAMILIES = {
    "light": without_sites.light,
    "overload": without_sites.overload,
    "discovery": without_sites.discovery,
    "radars": without_sites.radars,
    "hoppers": without_sites.hoppers,
    "outages": without_sites.outages,
    "air_picture": with_sites.air_picture,
    "wide": with_sites.wide,
    "mountains": with_sites.mountains,
    "thousands": without_sites.thousands,
}
"""For each family, the function that draws a scenario's sections from a `ScenarioRng`."""
