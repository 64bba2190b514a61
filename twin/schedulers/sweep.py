"""The simplest baseline."""

from twin.model.builder import PlanBuilder
from twin.model.placement import configuration_for
from twin.model.plan import Plan
from twin.model.request import Request
from twin.planning.tiling import tile


class Sweep:
    """A plain round robin over the tracks and over the surveyed band. It ignores all goals."""

    def __init__(self) -> None:
        self._turns: list[int] = []  # how many track turns and survey turns have been taken

    def plan(self, request: Request) -> Plan:
        system = request.system
        tiles = tile(system, (survey.band for survey in request.surveys))
        tracks = [
            found
            for track in request.tracks
            if (
                found := [
                    configuration
                    for emitter in track.emitters
                    if (configuration := configuration_for(system, **vars(emitter)))
                ]
            )
        ]
        first_step = request.plan * system.steps_per_plan
        track_turn, survey_turn = self._turns or [first_step, first_step * system.receivers]
        builder = PlanBuilder(system, request.working)
        for step in range(system.steps_per_plan):
            fixes = builder.free_fixes(step)
            if tiles:  # Half for each kind; an odd one out alternates.
                fixes = (fixes + (first_step + step) % 2) // 2
            for _ in range(min(fixes, len(tracks))):
                lap, index = divmod(track_turn, len(tracks))
                builder.fix(step, tracks[index][lap % len(tracks[index])])
                track_turn += 1
            for _ in range(min(builder.free_receivers(step), len(tiles))):
                builder.listen(step, tiles[survey_turn % len(tiles)])
                survey_turn += 1
        self._turns = [track_turn, survey_turn]
        return builder.build()
