"""Sets text, tables and figures as LaTeX, in ASCII that pdflatex compiles in any font encoding.

A table needs only the package booktabs, and a figure only graphicx. Tables are set at 8 pt, and are
fitted by estimating the width of their text in Computer Modern, which is wider than Times.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from twin.report.charts import Chart
from twin.report.export.content import Best, Citation, Table, code_point
from twin.report.formatting import one_line

_SMALL_FONT = r"\fontsize{8}{10}\selectfont"
# Lengths are in ems of the tables' font, which are 8.5 pt.
_COLUMN_EM = 26.5  # The class `article` has columns of 229 pt.
_PAGE_EM = 52.0
_GAP_EM = 1.0  # between two columns of a table
_TEXT_WIDTHS_EM = (
    40.0,
    30.0,
    20.0,
    16.0,
    12.0,
    8.0,
)  # A column of text is wrapped to one of these.
_MIN_HEADER_EM = 5.0  # A header is wrapped to the width of its figures, but to no less than this.
_MAX_LINES = 40  # in one float, which leaves room on the page for its caption and notes
_LONGEST_UNBROKEN_WORD = 24  # characters
_WIDEST_UNBROKEN_WORD_EM = 12.0

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho"
_GREEK += " varsigma sigma tau upsilon phi chi psi omega"
_GREEK += " Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATH = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True))
_MATH |= {"µ": "mu", "±": "pm", "×": "times", "·": "cdot", "∞": "infty", "≤": "leq", "≥": "geq"}
_MATH |= {"≈": "approx", "≠": "neq", "→": "rightarrow"}
_NAMED = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "|": "textbar"}
_NAMED |= {"<": "textless", ">": "textgreater", "…": "dots", "–": "textendash", "—": "textemdash"}
_NAMED |= {"“": "textquotedblleft", "”": "textquotedblright", "‘": "textquoteleft"}
_NAMED |= {"’": "textquoteright", "`": "textasciigrave", "°": "textdegree", "ı": "i"}
_NAMED |= dict(zip("ßæÆœŒøØłŁ", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"), strict=True))
_ONLY_IN_T1 = {
    '"': "textquotedbl",
    "ð": "dh",
    "Ð": "DH",
    "þ": "th",
    "Þ": "TH",
    "đ": "dj",
    "Đ": "DJ",
}
_IN_T1 = r"{\fontencoding{T1}\selectfont%s}"
_REPLACEMENTS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    # After a row break, LaTeX would take a bare [ or * for an argument.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"\\{name}{{}}" for char, name in _NAMED.items()},
    **{char: f"$\\{name}$" for char, name in _MATH.items()},
    **{char: _IN_T1 % f"\\{name}" for char, name in _ONLY_IN_T1.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    "−": "$-$",
    "²": "$^2$",
    "³": "$^3$",
}
# The accents' commands, by their combining characters. The last is the ogonek.
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvdck", strict=True))
_LIGATURE = re.compile(r"(?<!\\)([-',])(?=\1)")
_NEGATIVE_SIGN = re.compile(r"(?<![^ (])-(?=\d)")


def escape(text: str) -> str:
    """Return LaTeX that prints this text. What it cannot set is shown by `code_point`."""
    text = _NEGATIVE_SIGN.sub("−", unicodedata.normalize("NFC", one_line(text)))
    words = (
        r"\allowbreak{}".join("".join(map(_character, piece)) for piece in _pieces(word))
        for word in text.split(" ")
    )
    return _LIGATURE.sub(r"\1{}", " ".join(words))


def _character(char: str) -> str:
    if char.isascii() or char in _REPLACEMENTS:
        return _REPLACEMENTS.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if not (letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS):
        return f"{{{code_point(char)}}}"
    accent = _ACCENTS[marks[0]]
    base = r"\i" if letter == "i" and accent not in "dck" else letter
    accented = f"\\{accent}{{{base}}}"
    return _IN_T1 % accented if accent == "k" else accented


def _pieces(word: str) -> list[str]:
    """Split a word where a line may break, which is nowhere unless the word is long."""
    if len(word) <= _LONGEST_UNBROKEN_WORD and _width_em(word) <= _WIDEST_UNBROKEN_WORD_EM:
        return [word]
    return re.findall(r"[A-Za-z0-9]{1,10}[_./:=,-]?|.", word)


def _width_em(text: str) -> float:
    """Estimate the width of a text, erring on the wide side."""
    width = 0.0
    for char in text:
        if char in " .,:;!'|()[]fijlrst-":
            width += 0.36
        elif char.isdigit() or char in "abcdeghknopquvxyz_–*/":
            width += 0.53
        else:
            width += 4.6 if "[U+" in _character(char) else 1.03 if char in "MW" else 0.82
    return width * (1.15 if isinstance(text, Best) else 1)


def paragraph(pieces: Sequence[str]) -> str:
    """Return a paragraph with a line for each piece. It may be set loosely, as it holds hashes."""
    lines = [f"\\cite{{{each}}}" if isinstance(each, Citation) else escape(each) for each in pieces]
    return _lines(r"\begin{sloppypar}", *lines, r"\end{sloppypar}")


def figure(chart: Chart, file_stem: str, label: str) -> str:
    """Return a float that shows a chart's PDF at its own size, or at a narrower column's."""
    width = r"\ifdim\linewidth<3.4in\linewidth\else3.4in\fi"
    return _lines(
        r"% Needs \usepackage{graphicx}, and this folder in \graphicspath.",
        r"\begin{figure}[tbp]",
        r"\centering",
        f"\\includegraphics[width={width},height=0.7\\textheight,keepaspectratio]{{{file_stem}.pdf}}",
        f"\\caption{{{escape(chart.caption)}}}",
        f"\\label{{fig:{label}}}",
        *_notes(chart.notes),
        r"\end{figure}",
    )


def table(content: Table, label: str) -> str:
    """Return a `table` if it fits a column, and otherwise a `table*`.

    A table that is wider or longer than a page continues in further floats. Each of those repeats
    the first column, the headers and the notes.
    """
    widths, fits_column = _column_widths(content)
    environment = "table" if fits_column else "table*"
    floats: list[str] = []
    for columns in _column_groups(widths):
        for rows in _row_groups(content, widths):
            is_first = not floats
            caption = escape(content.caption) + ("" if is_first else " (Continued.)")
            floats.append(
                _lines(
                    f"\\begin{{{environment}}}[tp]",
                    f"\\caption{{{caption}}}",
                    *([f"\\label{{tab:{label}}}"] if is_first else []),
                    r"\smallskip\centering" + _SMALL_FONT + r"\setlength{\tabcolsep}{0.5em}",
                    *_tabular(content, rows, {column: widths[column] for column in columns}),
                    *_notes(content.notes),
                    f"\\end{{{environment}}}",
                )
            )
    return "% Needs \\usepackage{booktabs}.\n" + "\n".join(floats)


def _notes(notes: Sequence[str]) -> list[str]:
    """Return the lines that end a float. A footnote begins a line, and the other notes run on."""
    lines = [(r"\par" if note.startswith("* ") else "") + escape(note) for note in notes]
    return [r"\par\smallskip\raggedright" + _SMALL_FONT, *lines] if lines else []


def _column_widths(content: Table) -> tuple[list[float], bool]:
    """Return the width of each column, and whether the table then fits a column of the page.

    Text is wrapped as little as possible. To fit a column of the page, no cell may take over three
    lines or so.
    """
    columns = list(zip(content.headers, *content.rows, strict=True))
    longest_em = max(_width_em(cell) for row in content.rows for cell in row)
    roomy_em = min(longest_em / 2.5, _WIDEST_UNBROKEN_WORD_EM)
    for room_em, min_limit_em in ((_COLUMN_EM, longest_em / 2.5), (_PAGE_EM, roomy_em)):
        for limit_em in (each for each in _TEXT_WIDTHS_EM if each >= min_limit_em):
            widths = [_column_width(header, cells, limit_em) for header, *cells in columns]
            if _total_em(widths) <= room_em:
                return widths, room_em == _COLUMN_EM
    return widths, False


def _column_width(header: str, cells: Sequence[str], limit_em: float) -> float:
    unbreakable = [
        type(text)(piece)
        for text in (header, *cells)
        for word in text.split(" ")
        for piece in _pieces(word)
    ]
    header_em = min(_width_em(header), max(_MIN_HEADER_EM, _width_em(header) / 3))
    wanted_em = max(header_em, *map(_width_em, cells))
    return max([min(wanted_em, limit_em), *map(_width_em, unbreakable)])


def _total_em(widths: Sequence[float]) -> float:
    return sum(widths) + _GAP_EM * (len(widths) - 1)


def _column_groups(widths: Sequence[float]) -> list[list[int]]:
    """Divide the columns into groups that fit the page. Each group begins with column 0."""
    groups = [[0]]
    for column in range(1, len(widths)):
        if _total_em([widths[each] for each in (*groups[-1], column)]) > _PAGE_EM:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _row_groups(content: Table, widths: Sequence[float]) -> list[list[Sequence[str]]]:
    """Divide the rows into groups that fit the page, together with the headers."""

    def lines(row: Sequence[str]) -> float:
        ratio = max(_width_em(cell) / width for cell, width in zip(row, widths, strict=True))
        return 1 if ratio <= 1 else 1.3 * ratio + 0.5  # Wrapped lines are not full.

    groups: list[list[Sequence[str]]] = [[]]
    used = 0.0
    for row in content.rows:
        if groups[-1] and lines(content.headers) + used + lines(row) > _MAX_LINES:
            groups.append([])
            used = 0
        groups[-1].append(row)
        used += lines(row)
    return groups


def _tabular(
    content: Table, rows: Sequence[Sequence[str]], widths: dict[int, float]
) -> Iterator[str]:
    """Yield the lines of a `tabular` with these rows, and the columns that `widths` has."""
    sides = {column: "l" if column < content.text_columns else "r" for column in widths}

    def line(cells: Sequence[str], baseline: str) -> str:
        texts = (_cell(cells[each], widths[each], sides[each], baseline) for each in widths)
        return " & ".join(texts) + r" \\"

    yield f"\\begin{{tabular}}{{@{{}}{''.join(sides.values())}@{{}}}}"
    yield from (r"\toprule", line(content.headers, "b"), r"\midrule")
    yield from (line(row, "t") for row in rows)
    yield from (r"\bottomrule", r"\end{tabular}")


def _cell(text: str, width_em: float, side: str, baseline: str) -> str:
    latex = f"\\textbf{{{escape(text)}}}" if isinstance(text, Best) else escape(text)
    if _width_em(text) <= width_em:
        return latex
    ragged = r"\raggedright" if side == "l" else r"\raggedleft"
    return f"\\parbox[{baseline}]{{{width_em:.1f}em}}{{{ragged}\\strut {latex}\\strut}}"


def preview(inputs: Sequence[str]) -> str:
    """Return a two-column article that shows these files, and the references."""
    lines = []
    for number, name in enumerate(inputs, 1):
        # LaTeX can hold back only so many floats.
        lines += [f"\\input{{{name}}}", *([] if number % 12 else [r"\clearpage"])]
    return _lines(
        "% To see the whole export: pdflatex preview; bibtex preview; pdflatex preview, twice.",
        r"\documentclass[twocolumn]{article}",
        r"\usepackage{booktabs,graphicx}",
        r"\begin{document}",
        *lines,
        r"\bibliographystyle{unsrt}",
        r"\bibliography{references}",
        r"\end{document}",
    )


def _lines(*lines: str) -> str:
    return "".join(f"{line}\n" for line in lines)
