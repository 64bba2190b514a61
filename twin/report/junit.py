"""A check's verdicts as JUnit XML, which CI services display."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from twin.report.text import one_line, printable
from twin.study.check import Verdict


def to_junit(verdicts: Sequence[Verdict]) -> str:
    failures = sum(not verdict.passed for verdict in verdicts)
    totals = {"tests": str(len(verdicts)), "failures": str(failures), "errors": "0"}
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, name="twin check")
    for verdict in verdicts:
        result = verdict.result
        names = {"classname": one_line(result.scheduler), "name": one_line(result.name)}
        case = SubElement(suite, "testcase", names)
        if not verdict.passed:
            failure = SubElement(case, "failure", message=one_line(verdict.complaints[0]))
            failure.text = printable("\n".join(verdict.complaints))
        findings = "\n".join(finding.text for finding in verdict.findings)
        SubElement(case, "system-out").text = printable(findings)
    indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, "unicode") + "\n"
