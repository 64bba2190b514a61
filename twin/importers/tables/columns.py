"""Settles which column plays which role, or says which flag would."""

from collections import defaultdict

from twin.errors import InputError, quote
from twin.importers.findings import Findings, Hints
from twin.importers.tables.headers import FLAGS, FREQUENCY_ROLES, role_of
from twin.importers.tables.table import Table


def assign(table: Table, hints: Hints, findings: Findings) -> dict[str, list[int]]:
    """Each role's columns. Only `frequency` can have several."""
    roles = {
        role: [table.column(name, FLAGS[role]) for name in names]
        for role, names in hints.columns.items()
    }
    taken = {index for indices in roles.values() for index in indices}
    candidates: defaultdict[str, list[tuple[int, bool]]] = defaultdict(list)
    for index, header in enumerate(table.header):
        if index not in taken and (guess := role_of(header)):
            candidates[guess[0]].append((index, guess[1]))

    edges = [role in roles or role in candidates for role in ("low", "high")]
    by_edges = "frequency" not in roles and (all(edges) or "low" in roles or "high" in roles)
    for role in ("frequency", "bandwidth") if by_edges else ("low", "high"):
        candidates.pop(role, None)
    for role, found in candidates.items():
        if role not in roles and (column := _choose(table, role, found, findings)) is not None:
            roles[role] = [column]

    wanted = {"low", "high"} if by_edges else {"frequency"}
    if roles.keys() & set(FREQUENCY_ROLES) != wanted:
        raise InputError(
            f"{table.file}:{table.header_line}: cannot tell where the frequencies are among the "
            f"columns {_names(table, range(len(table.header)))}. Name either the centre with "
            "--column, or the edges with --low-column and --high-column."
        )
    return roles


def _choose(
    table: Table, role: str, found: list[tuple[int, bool]], findings: Findings
) -> int | None:
    exact = [index for index, is_exact in found if is_exact]
    best = exact or [index for index, _ in found]
    if role == "bandwidth" and not exact:  # "pulse width" and "beam width" are no bandwidths.
        findings.assume(f"{_names(table, best)} is not the emitters' bandwidth ({FLAGS[role]}).")
        return None
    if len(best) > 1 and role != "name":
        raise InputError(
            f"{table.file}:{table.header_line}: the {role} could be in any of the columns "
            f"{_names(table, best)}. Choose with {FLAGS[role]}."
        )
    if others := [index for index, _ in found if index != best[0]]:
        chosen, rest = _names(table, best[:1]), _names(table, others)
        findings.assume(f"The {role} is in {chosen}, not {rest} ({FLAGS[role]}).")
    return best[0]


def _names(table: Table, indices: list[int] | range) -> str:
    return ", ".join(quote(table.header[index]) for index in indices[:40])
