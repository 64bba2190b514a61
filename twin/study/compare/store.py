"""Keeps the answers of finished jobs in a comparison's folder, so that it can be resumed.

    runs/KEY.json      a job's answer, and the digest of its recorded plans
    runs/KEY.jsonl.gz  the recording of its plans, unless the job is a bound
    terrain.json       the name and the SHA-256 of each elevation file, if the jobs have any

KEY is `Job.key`, so an answer is reused only for a job with the very same inputs.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from twin.errors import InputError
from twin.scenario.schema import elevation_files_of
from twin.scenario.terrain_files import refuse_other_ground
from twin.study.compare.execution import Answer
from twin.study.compare.jobs import BOUND, Job
from twin.study.files import (
    damage_reported,
    has_content,
    make_folder,
    read_versioned,
    refuse_other_format,
    to_json,
    write_atomically,
)

VERSION = 1
COMPARISON = "comparison.json"
DAMAGE_REMEDY = "Delete it and repeat the compare command, which reuses the finished runs."
PLANS_DIGEST = "plans_digest"
_LOCK = ".lock"
TERRAIN = "terrain.json"


def files_of(folder: Path, key: str) -> tuple[Path, Path]:
    """Return the paths of a job's answer and of its recording, within a comparison's folder."""
    return folder / "runs" / f"{key}.json", folder / "runs" / f"{key}.jsonl.gz"


def _was_a_comparison(folder: Path) -> bool:
    """Tell whether a comparison has used a folder that lacks `comparison.json`."""
    names = {path.name for path in folder.iterdir()} - {TERRAIN}
    return names == {_LOCK} or names >= {"summary.csv", "pairs.csv", "runs.csv", "runs"}


class Store:
    """The stored answers in one folder, which must be new, empty, or that of a comparison.

    Any other folder raises `InputError`, so that a mistyped `--out` harms no other files.
    """

    def __init__(self, folder: Path) -> None:
        refuse_other_format("--out", folder, "a folder")
        self._folder = folder
        if (folder / COMPARISON).is_file():
            read_versioned(folder / COMPARISON, VERSION, DAMAGE_REMEDY)
        elif has_content(folder) and not _was_a_comparison(folder):
            raise InputError(
                f"{folder}: holds other files, not a comparison. Name a new or empty folder."
            )

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Lock the folder against other comparisons, or raise `InputError` if one has it.

        The lock ends with this process, however that ends.
        """
        import filelock

        make_folder(self._folder)
        with ExitStack() as stack:
            try:
                stack.enter_context(filelock.FileLock(self._folder / _LOCK, timeout=0))
            except filelock.Timeout:
                raise InputError(
                    f"{self._folder}: another comparison is writing to it. "
                    "Wait until that has ended, or name another folder."
                ) from None
            except NotImplementedError:
                pass  # Some network file systems have no locks.
            yield

    def hold_terrain(self, jobs: Iterable[Job]) -> None:
        """Note the jobs' elevation files, or raise `InputError` if one differs from those noted."""
        files = {file for job in jobs for file in elevation_files_of(job.trial.scenario)}
        if not files:
            return
        path = self._folder / TERRAIN
        noted = set()
        if path.is_file():
            with damage_reported(path, DAMAGE_REMEDY):
                stored = read_versioned(path, VERSION, DAMAGE_REMEDY)["files"]
                noted = {(name, sha256) for name, sha256 in stored}
        user = f"the comparison in {self._folder} was begun with"
        refuse_other_ground(files, noted, user, remedy="name another folder")
        noted |= {(file.name, file.sha256) for file in files}
        write_atomically(path, to_json({"version": VERSION, "files": sorted(noted)}))

    def get(self, job: Job) -> Answer | None:
        """Return a job's stored answer, or None if it is missing or its files cannot be trusted."""
        answer_path, recording_path = files_of(self._folder, job.key)
        if job.scheduler_label != BOUND and not recording_path.is_file():
            return None
        try:
            stored = read_versioned(answer_path, VERSION, "")
        except InputError:
            return None
        answer = stored.get("answer")
        return answer if stored.get("key") == job.key and isinstance(answer, dict) else None

    def put(self, job: Job, answer: Answer) -> None:
        """Store an answer. Its recording goes first, so a kill never leaves it without one."""
        answer_path, recording_path = files_of(self._folder, job.key)
        recording = answer.get("recording")
        if recording:
            write_atomically(recording_path, recording)
        kept = {key: value for key, value in answer.items() if key != "recording"}
        digest = {PLANS_DIGEST: kept.pop(PLANS_DIGEST)} if recording else {}
        stored = {"version": VERSION, "key": job.key, **digest, "answer": kept}
        write_atomically(answer_path, to_json(stored))
