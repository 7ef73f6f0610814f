import io
from fractions import Fraction

from boxslice import read_csv, read_groups


def _stream(text):
    return io.BytesIO(text.encode() if isinstance(text, str) else text)


def read(text, **options):
    return read_csv(_stream(text), **options)


def groups(text, **options):
    return read_groups(_stream(text), **options)


def exact(*rows):
    """From "x_lo x_hi y_lo y_hi" for each row."""
    return [tuple(float(end) if "inf" in end else Fraction(end) for end in row.split()) for row in rows]


def xs(data):
    return [data.stated_x(index) for index in range(len(data))]


def notes(text, **options):
    return "\n".join(note for data in groups(text, **options) for note in data.notes)


TWO_ROWS = exact("1 1 1.9 2.1", "2 2 3.9 4.1")
