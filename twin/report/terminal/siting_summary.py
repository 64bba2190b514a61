"""Prints the layout that `twin site` has chosen."""

from twin.report.formatting import one_line
from twin.report.terminal.console import say
from twin.report.terminal.tables import show_table
from twin.report.text import siting_wording
from twin.study.siting.result import Siting


def show_siting(siting: Siting) -> None:
    """Print what the sites cover, the sites themselves, and what was assumed."""
    say(siting_wording.headline(siting), "bold")
    for sentence in siting_wording.conditions(siting):
        say(sentence)
    say("")
    show_table(*siting_wording.site_table(siting))
    say("")
    for sentence in (siting_wording.LOST_SHARE_MEANING, *siting.notes):
        say(one_line(sentence), "dim")
