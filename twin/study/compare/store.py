"""A comparison folder's `runs/`: one file for each finished job, named by the job's key."""

from pathlib import Path

from twin.errors import InputError
from twin.study.compare.execution import Answer
from twin.study.compare.jobs import Job
from twin.study.files import has_content, read_versioned, to_json, write_whole

VERSION = 1
COMPARISON = "comparison.json"


class Store:
    def __init__(self, folder: Path) -> None:
        self._runs = folder / "runs"
        if (folder / COMPARISON).is_file():
            read_versioned(folder / COMPARISON, VERSION, "Name another folder, or delete it.")
        elif has_content(folder):
            raise InputError(
                f"{folder}: holds other files, not a comparison. Name a new or empty folder."
            )

    def get(self, job: Job) -> Answer | None:
        """None for a job not yet done, and for one whose file cannot be trusted."""
        try:
            stored = read_versioned(self._runs / f"{job.key}.json", VERSION, "")
        except InputError:
            return None
        answer = stored.get("answer")
        return answer if stored.get("key") == job.key and isinstance(answer, dict) else None

    def put(self, job: Job, answer: Answer) -> None:
        document = {"version": VERSION, "key": job.key, "answer": answer}
        write_whole(self._runs / f"{job.key}.json", to_json(document))
