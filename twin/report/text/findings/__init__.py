"""Finds what matters most in a run, and says what fell short, why, and what would help.

`shortfall.py` explains Θ and the disturbances of a run, and `accuracy.py` the tracks that were
outside their accuracy or never located. A finding's *importance* is the share of what was asked for
that it concerns: its part of Θ over the demand, or its steps over those of all tracks. For lost
plans it is their share of all plans, plus their part of Θ. Findings that add nothing to Θ count a
tenth of their share, or nothing, and so come last.

A remedy is given only if the result supports it. Where the result cannot tell, as between too few
receivers and a poor scheduler, the finding says how to find out.
"""

from twin.report.text.findings.accuracy import accuracy_findings
from twin.report.text.findings.finding import Finding
from twin.report.text.findings.shortfall import shortfall_findings
from twin.world.result import Result

__all__ = ["Finding", "findings"]


def findings(result: Result) -> list[Finding]:
    """Return the findings of a run, the most important first. There are none if all went well."""
    if not result.plans:
        return []
    found = [*shortfall_findings(result), *accuracy_findings(result)]
    return sorted(found, key=lambda finding: -finding.importance)
