"""Makes files to import, and reads what came of them in MHz and seconds."""

import io

import openpyxl


def workbook(**sheets):
    """A cell may be a pair of its value and its number format."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for y, row in enumerate(rows, 1):
            for x, cell in enumerate(row, 1):
                value, number_format = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(y, x, value)
                written.number_format = number_format or written.number_format
    book.save(stream)
    return stream.getvalue()


def emitters(scenario):
    return [emitter for track in scenario.tracks for emitter in track.emitters]


def bands(scenario):
    return [emitter.band for emitter in emitters(scenario)]


def centres_and_widths(scenario):
    return [(sum(band) / 2e6, band.width / 1e6) for band in bands(scenario)]


def on_air(scenario):
    return [e.on_air and [(a / 1e6, b / 1e6) for a, b in e.on_air] for e in emitters(scenario)]


def lives(scenario):
    return [(t.appear / 1e6, t.vanish and t.vanish / 1e6) for t in scenario.tracks]
