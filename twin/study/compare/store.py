"""A comparison folder's `runs/`: the files of each finished job, named by the job's key."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from twin.errors import InputError
from twin.study.compare.execution import Answer
from twin.study.compare.jobs import BOUND, Job
from twin.study.files import has_content, read_versioned, to_json, write_whole

VERSION = 1
COMPARISON = "comparison.json"
_LOCK = ".lock"


def files_of(folder: Path, key: str) -> tuple[Path, Path]:
    """A job's answer, and the recording of its plans."""
    return folder / "runs" / f"{key}.json", folder / "runs" / f"{key}.jsonl.gz"


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        if (folder / COMPARISON).is_file():
            read_versioned(folder / COMPARISON, VERSION, "Name another folder, or delete it.")
        elif has_content(folder) and {path.name for path in folder.iterdir()} != {_LOCK}:
            raise InputError(
                f"{folder}: holds other files, not a comparison. Name a new or empty folder."
            )

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Keeps other comparisons out. The lock ends with this process, however that ends."""
        import filelock

        self._folder.mkdir(parents=True, exist_ok=True)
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

    def get(self, job: Job) -> Answer | None:
        """None for a job not yet done, and for one whose file cannot be trusted."""
        summary, recording = files_of(self._folder, job.key)
        if job.contender != BOUND and not recording.is_file():
            return None
        try:
            stored = read_versioned(summary, VERSION, "")
        except InputError:
            return None
        answer = stored.get("answer")
        return answer if stored.get("key") == job.key and isinstance(answer, dict) else None

    def put(self, job: Job, answer: Answer) -> None:
        summary, recording = files_of(self._folder, job.key)
        if content := answer.get("recording"):
            write_whole(recording, content)
        answer = {key: value for key, value in answer.items() if key != "recording"}
        write_whole(summary, to_json({"version": VERSION, "key": job.key, "answer": answer}))
