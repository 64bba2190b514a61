"""Prints tables as Markdown, ready to be pasted into the manual."""

from collections.abc import Iterable, Sequence


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n{table(headers, rows)}", flush=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (headers, ["---"] * len(headers), *rows)
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"
