"""Draws the live view's table of what each receiver listens to, in as much detail as fits."""

from collections.abc import Callable

from rich.cells import cell_len, set_cell_size

from twin.model.band import MHZ, Configuration
from twin.report.formatting import count
from twin.report.terminal.watch.spectrum import in_mhz
from twin.report.terminal.watch.state import ALARM, Line, WatchState

_GHZ = 1000 * MHZ
_MAX_NAME_COLUMNS = 14
_GAP = "  "  # between the nodes of one line


def receivers_panel(state: WatchState, width: int, max_height: int) -> tuple[str, list[Line]]:
    """Return the panel's heading, and at most `max_height` lines.

    Each node has its number, its site's name, and then its receivers' bands. Where that does not
    fit, the bands give way to their centres, then the names go, and at last some nodes do. The
    choice depends on the sizes alone, so the layout holds still from one step to the next.
    """
    span = state.span

    def bands(configuration: Configuration) -> str:
        edges = (configuration[0].low, configuration[-1].high)
        return "–".join(in_mhz(edge, span) for edge in edges) + "*" * (len(configuration) > 1)

    def centre(configuration: Configuration) -> str:
        hertz = (configuration[0].low + configuration[-1].high) / 2
        if span.width > _GHZ:
            return f"{hertz / _GHZ:.{2 if hertz < 9.995 * _GHZ else 1}f}"
        return in_mhz(hertz, span)

    # A receiver may listen beyond the tasks' span, and then need one more digit.
    digits = max(len(in_mhz(hertz, span)) for hertz in (span.low or 1, span.high + _GHZ))
    unit, centre_columns = ("GHz", 4) if span.width > _GHZ else ("MHz", max(4, digits))
    name_columns = min(max(map(cell_len, state.site_names), default=0), _MAX_NAME_COLUMNS)
    nodes = state.truth.system.nodes
    for legend, write, cell_columns, label_columns in (
        ("in MHz   * has gaps", bands, 2 * digits + 3, name_columns),
        (f"centres in {unit}", centre, centre_columns, name_columns),
        (f"centres in {unit}", centre, centre_columns, 0),
    ):
        entries = [_node(state, node, write, cell_columns, label_columns) for node in range(nodes)]
        entry_columns = sum(cell_len(text) for text, _ in entries[0])
        abreast = max(1, (width + len(_GAP)) // entry_columns)
        heading = f"Receivers, {legend}"
        if entry_columns - len(_GAP) <= width and nodes <= abreast * max_height:
            break

    height = min(nodes, max_height, max(-(-nodes // abreast), 4))
    hidden = nodes - abreast * height
    if hidden > 0:
        heading += f"   {count(hidden, 'more node')}"
    if state.step and state.step.down:
        heading += f"   {len(state.step.down)} DOWN"
    shown = entries[: abreast * height]
    lines = [[piece for entry in shown[row::height] for piece in entry] for row in range(height)]
    return heading, [line[:-1] for line in lines]


def _node(
    state: WatchState,
    node: int,
    write: Callable[[Configuration], str],
    cell_columns: int,
    name_columns: int,
) -> Line:
    """Return one node's entry, which ends with the gap before the next."""
    system = state.truth.system
    label = f"{node + 1:>{len(str(system.nodes))}}"
    if name_columns:
        name = state.site_names[node]
        if cell_len(name) > name_columns:
            name = set_cell_size(name, name_columns - 1) + "…"
        label += " " + set_cell_size(name, name_columns)
    entry = [(label + ":", "bold")]
    for receiver in range(system.receivers_per_node):
        configuration = state.step.listening[node][receiver] if state.step else None
        text, style = (write(configuration), "") if configuration else ("idle", "dim")
        if state.step and (node, receiver) in state.step.down:
            text, style = "DOWN", ALARM
        entry += [(" ", ""), (text, style), (" " * (cell_columns - len(text)), "")]
    return [*entry, (_GAP, "")]
