"""Encodes requests and replies as lines of JSON, for Python schedulers and other programs alike.

A request's JSON has the fields of `Request`, under the same names, with two differences: it has a
`version`, and the system's times are `plan_duration` and `retune`, in seconds. A reply is an object
with `steps`, and perhaps `stand_in` and `figures`. `docs/your-scheduler.md` lists every field.
"""

import json
from typing import Any

from twin import fast_json
from twin.model.band import SECOND, Band
from twin.model.plan import Plan, annotations_of
from twin.model.request import History, Request, SurveyHistory, TrackHistory
from twin.model.shapes import WidthRange
from twin.model.sites_and_motion import Estimate, Site
from twin.model.system import System
from twin.model.tasks import Emitter, Survey, Track

VERSION = 1


def encode(message: Any) -> bytes:
    """Return a message as one line of compact JSON. It may hold dataclasses and NumPy's values."""
    return json.dumps(message, separators=(",", ":"), default=_to_json_types).encode() + b"\n"


def _to_json_types(value: Any) -> Any:
    if hasattr(value, "__dataclass_fields__"):
        return vars(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise TypeError(f"a plan holds only lists, whole numbers and None, not {type(value).__name__}")


def encode_request(request: Request) -> bytes:
    """Return the line that asks a scheduler for a plan."""
    system = dict(vars(request.system))
    system["plan_duration"] = system.pop("plan_duration_us") / SECOND
    system["retune"] = system.pop("retune_us") / SECOND
    message = {"version": VERSION, **vars(request), "system": system}
    return fast_json.dumps(message) + b"\n"


def encode_reply(returned: Any) -> bytes:
    """Return the line for what a scheduler's `plan` returned. A dict is taken as a whole reply."""
    if isinstance(returned, dict):
        return encode(returned)
    return encode({"steps": returned, **annotations_of(returned)})


class RequestDecoder:
    """Decodes the successive requests of one run: call it with each line.

    Decoding counts against the scheduler's deadline, and a request mostly repeats the one before.
    So the decoder reuses the previous request's objects for an unchanged system, for each
    unchanged track, and for a plan that was carried out just as it was planned.

    Keys that are read with `get` are optional, so that a stored request without them still loads.
    """

    def __init__(self) -> None:
        self._previous: Request | None = None
        self._previous_json: dict[str, Any] = {}
        self._previous_tracks: dict[str, tuple[dict[str, Any], Track]] = {}  # with JSON, by id

    def __call__(self, line: bytes) -> Request:
        """Return the request in a line, and remember it for the next call."""
        data = fast_json.loads(line)
        history = data["history"]
        tracks = self._decode_tracks(data["tracks"])
        request = Request(
            plan=data["plan"],
            system=self._reuse_or_decode_system(data["system"]),
            tracks=tuple(track for _, track in tracks.values()),
            surveys=tuple(
                Survey(survey["id"], survey["goal"], Band(*survey["band"]), survey["weight"])
                for survey in data["surveys"]
            ),
            working=tuple(map(tuple, data["working"])),
            in_flight=_decode_plan(data["in_flight"]),
            history=self._decode_history(history),
            deadline=data["deadline"],
            seed=data["seed"],
            discovery=data.get("discovery", "told"),
        )
        self._previous = request
        self._previous_json = data
        self._previous_tracks = tracks
        return request

    def _decode_tracks(
        self, listed: list[dict[str, Any]]
    ) -> dict[str, tuple[dict[str, Any], Track]]:
        """Return each track's JSON and its `Track`, by id."""
        previous_tracks = self._previous_tracks
        tracks = {}
        for data in listed:
            previous = previous_tracks.get(data["id"])
            if previous and previous[0] == data:
                tracks[data["id"]] = previous
            else:
                tracks[data["id"]] = (data, _decode_track(data))
        return tracks

    def _reuse_or_decode_system(self, data: dict[str, Any]) -> System:
        if self._previous and data == self._previous_json["system"]:
            return self._previous.system
        return _decode_system(data)

    def _decode_history(self, data: dict[str, Any]) -> History:
        tracks = {name: _decode_track_history(track) for name, track in data["tracks"].items()}
        surveys = {
            name: SurveyHistory(survey["steps"], tuple(survey["edges"]), tuple(survey["observed"]))
            for name, survey in data["surveys"].items()
        }
        if self._previous and data["last_plan"] == self._previous_json["in_flight"]:
            last_plan = self._previous.in_flight
        else:
            last_plan = _decode_plan(data["last_plan"])
        return History(tracks, surveys, last_plan)


def _decode_system(data: dict[str, Any]) -> System:
    return System(
        nodes=data["nodes"],
        receivers_per_node=data["receivers_per_node"],
        steps_per_plan=data["steps_per_plan"],
        plan_duration_us=round(data["plan_duration"] * SECOND),
        shapes=tuple(
            WidthRange(**shape) if isinstance(shape, dict) else tuple(shape)
            for shape in data["shapes"]
        ),
        tuning_range=data["tuning_range"] and Band(*data["tuning_range"]),
        retune_us=round(data.get("retune", 0) * SECOND),
        fix_nodes=data.get("fix_nodes"),
        sites=tuple(Site(**site) for site in data.get("sites", ())),
        timing_noise_ns=data.get("timing_noise_ns", System.timing_noise_ns),
    )


def _decode_track(data: dict[str, Any]) -> Track:
    emitters = tuple(
        Emitter(Band(*emitter["band"]), emitter["max_bandwidth"]) for emitter in data["emitters"]
    )
    estimate = _decode_estimate(data["estimate"]) if data.get("estimate") else None
    reach = tuple(data["reach"]) if data.get("reach") else None
    accuracy_m = data.get("accuracy")
    return Track(data["id"], data["goal"], emitters, data["weight"], accuracy_m, estimate, reach)


def _decode_estimate(data: dict[str, Any]) -> Estimate:
    tuples: dict[str, Any] = {
        "position": tuple(data["position"]),
        "velocity": tuple(data["velocity"]),
        "covariance": tuple(map(tuple, data["covariance"])),
    }
    return Estimate(**(data | tuples))


def _decode_track_history(data: dict[str, Any]) -> TrackHistory:
    looks = tuple([tuple(map(tuple, emitter_looks)) for emitter_looks in data.get("looks", ())])
    listened = tuple(data["listened"])
    heard = tuple(data["heard"])
    listened_by = tuple(data.get("listened_by", ()))
    heard_by = tuple(data.get("heard_by", ()))
    return TrackHistory(
        data["steps"], data["observed"], listened, heard, looks, listened_by, heard_by
    )


def _decode_plan(steps: Any) -> Plan | None:
    """Convert a plan that the twin wrote, and so needs no check. An idle receiver stays None."""
    if steps is None:
        return None
    return tuple(
        tuple(tuple(bands and tuple(map(Band._make, bands)) for bands in node) for node in step)
        for step in steps
    )
