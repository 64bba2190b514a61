"""Words the parts of the method that all results share, and the BibTeX that they cite.

Versions come only from the stored provenance, and never from the release that does the export.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from twin.report.export.content import Citation
from twin.report.export.latex import escape
from twin.study.provenance import Provenance

_TWIN = Citation("pss-twin")
_RESOURCETUNE = Citation("resourcetune")
# These repeat CITATION.cff, which an installed package does not have. A test compares the two.
_REFERENCES = {
    _TWIN: (
        "{The pss-twin maintainers}",
        "pss-twin: a digital twin of a passive surveillance system",
    ),
    _RESOURCETUNE: (
        r"Pikman, Jan and {\v{S}}{\r{u}}cha, P{\v{r}}emysl and Suja, Jergu{\v{s}} and "
        r"Kulmon, Pavel and Hanz{\'{a}}lek, Zden{\v{e}}k",
        "Fast Resource Management Algorithm for Passive Surveillance Systems",
    ),
}
_LIBRARY_NAMES = {"numpy": "NumPy", "scipy": "SciPy", "ortools": "OR-Tools", "simpy": "SimPy"}


def bibliography(twin_version: str | None) -> str:
    """Return `references.bib`, with the release that made the result if that is known."""
    entries = []
    for key, (authors, title) in _REFERENCES.items():
        fields = {"author": authors, "title": f"{{{title}}}"}
        if key == _TWIN:
            fields["note"] = (
                f"Software, version {escape(twin_version)}" if twin_version else "Software"
            )
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
        entries.append(f"@misc{{{key},\n{lines}}}\n")
    return "\n".join(entries)


def twin_version(provenance: Provenance | None) -> str | None:
    version = (provenance or {}).get("twin_version")
    return str(version) if version else None


def opening(provenance: Provenance | None) -> list[str]:
    """Say what the twin is, and what it measures."""
    return [
        f"We used pss-twin {twin_version(provenance) or ''}".strip(),
        _TWIN,
        "to simulate a passive surveillance system. It executes a scheduler's tuning plans, and "
        "measures the objective Θ of Pikman et al.",
        _RESOURCETUNE,
        "as the weighted sum of the amounts by which the tasks' observed shares of time fell short "
        "of their goals.",
    ]


def closing(provenance: Provenance | None) -> list[str]:
    """Say with which software and command a result was made, or that it does not record them."""
    if not provenance:
        return ["The stored result does not record the versions of the software that made it."]
    sentences = [f"The software was {describe_software(provenance)}."]
    if command := provenance.get("command"):
        sentences.append(f"The result was made by “{command}”.")
    return sentences


def describe_software(provenance: Provenance) -> str:
    """Return text such as "pss-twin 0.3.0, Python 3.11.2 and NumPy 2.1.0"."""
    versions = {"pss-twin": twin_version(provenance), "Python": provenance.get("python")}
    for library, version in provenance.get("libraries", {}).items():
        versions[_LIBRARY_NAMES.get(library, library)] = version
    return listed([f"{name} {version}" for name, version in versions.items() if version])


def describe_seeds(seeds: Iterable[int]) -> str:
    """Return text such as "seed 4" or "seeds 1 to 10 and 17"."""
    ordered = sorted(set(seeds))
    spans: list[list[int]] = []
    for seed in ordered:
        if spans and spans[-1][-1] == seed - 1:
            spans[-1].append(seed)
        else:
            spans.append([seed])
    parts: list[str] = []
    for span in spans:
        parts += [f"{span[0]} to {span[-1]}"] if len(span) > 2 else map(str, span)
    return f"{'seeds' if ordered[1:] else 'seed'} {listed(parts)}"


def describe_options(options: Mapping[str, Any]) -> str:
    return listed([f"{name}={value}" for name, value in options.items()])


def listed(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
