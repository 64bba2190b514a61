"""`Siting`, the sites that were chosen and what they cover."""

from dataclasses import asdict, dataclass
from typing import Any

from twin.scenario.schema import Scenario
from twin.study.siting.area import Area

VERSION = 1


@dataclass(frozen=True)
class ChosenSite:
    """One site of the chosen layout.

    Attributes:
        name: Its name in the scenario or the table, or else one such as "hill 12".
        lat: Its latitude in degrees.
        lon: Its longitude in degrees.
        mast: The antenna's height above the ground, in metres.
        height_m: The antenna's height above sea level, in metres.
        kept: Whether it was kept at the user's wish, and not chosen.
        lost_share: What the site adds: the share of the area that is fixed with all sites working,
            and is not while this one is down.
    """

    name: str
    lat: float
    lon: float
    mast: float
    height_m: float
    kept: bool
    lost_share: float


@dataclass(frozen=True)
class Siting:
    """A layout of sites and what it covers, as `twin.choose_sites` returns it.

    Attributes:
        sites: The sites, in the order of the scenario's nodes. Kept ones come first.
        covered_share: The share of the area, from 0 to 1, that is fixed within the accuracy. With a
            spare, a place counts only if it is so whichever one site is down.
        all_working_share: The share that is fixed with every site working. Without a spare, it is
            `covered_share`.
        scenario: The scenario with these sites, which `out` holds.
        area: The south, west, north and east of the area, in degrees.
        height_m: The targets' height, in metres.
        above: What that height is measured from: `"sea"` or `"ground"`.
        accuracy_m: The greatest horizontal RMS error of a fix that counts, in metres.
        height_error_m: The standard deviation to which a fix knows the height, in metres.
        fix_nodes: How many sites must see a place for a fix.
        spare: How many sites may be down: 0 or 1.
        candidates: The number of places that were chosen from, with the kept sites.
        notes: What was assumed, and what was changed in the scenario, as sentences.
    """

    sites: tuple[ChosenSite, ...]
    covered_share: float
    all_working_share: float
    scenario: Scenario
    area: Area
    height_m: float
    above: str
    accuracy_m: float
    height_error_m: float
    fix_nodes: int
    spare: int
    candidates: int
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return what `twin site --json` prints: the attributes, with `name` for `scenario`."""
        values = {key: value for key, value in vars(self).items() if key != "scenario"}
        values["sites"] = [asdict(site) for site in self.sites]
        values["area"] = self.area._asdict()
        values["notes"] = list(self.notes)
        return {"version": VERSION, "name": self.scenario.name, **values}
