"""Prints the outcome of `twin verify`: what differs, what was checked, and the verdict."""

from collections import Counter

from twin.report.formatting import count, one_line
from twin.report.terminal.console import say
from twin.report.verification.findings import Verification

_MAX_SHOWN_PER_FILE = 4
_MAX_SHOWN = 40


def show_verification(outcome: Verification) -> None:
    for heading, sentences in (("Checked", outcome.checked), ("Not checked", outcome.unchecked)):
        if sentences:
            say(f"{heading}:", "bold")
        for sentence in sentences:
            say(f"  - {one_line(sentence)}")
    if outcome.passed:
        replayed = f"{count(outcome.plans, 'plan')} in {count(outcome.runs, 'run')}"
        if outcome.plans:
            say(f"Verified: the figures follow from the {replayed}.", "bold green")
        else:
            say("The files agree with each other, but there were no plans to replay.", "bold")
        return
    say("Differences:", "bold")
    by_file: Counter[str] = Counter()
    shown = 0
    for difference in outcome.differences:
        by_file[difference.file] += 1
        if by_file[difference.file] <= _MAX_SHOWN_PER_FILE and shown < _MAX_SHOWN:
            say(f"  {one_line(str(difference))}", "red")
            shown += 1
    if shown < len(outcome.differences):
        say("  and more, which --json lists.")
    say(f"Not verified: there are differences in {count(len(by_file), 'file')}.", "bold red")
