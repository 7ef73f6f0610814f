"""A file in any mixture of forms reads as it was written. A damaged one reads as it now stands, or not at all."""

import io
import random
import re
from fractions import Fraction
from math import inf

import pytest
from reading.random_files import damaged, random_file
from samples import PAPER, ends_of

from boxslice import InputError, read_csv


@pytest.mark.seeds(200)
def test_any_mixture_of_forms_reads_the_same_intervals(seed):
    data, expected = random_file(seed)
    assert ends_of(read_csv(io.BytesIO(data))) == expected


def number(cell):
    return Fraction(re.sub(r"^([-+]) +|(?<=\d) (?=\d{3}\b)", r"\1", cell.strip()))


def plainly_read(line):
    """The ends that a line of the paper's file states. It shares nothing with the reader, and raises on any doubt."""
    x, dx, y, dy, *rest = (cell.strip().removeprefix('"').removesuffix('"') for cell in line.split(","))
    assert not any(rest)
    ends = []
    for value, radius in ((x, dx), (y, dy)):
        if value.startswith("<"):
            ends += [-inf, number(value[1:])]
            continue
        size = abs(number(value)) * number(radius[:-1]) / 100 if radius.endswith("%") else number(radius)
        assert size >= 0
        ends += [number(value) - size, number(value) + size]
    return tuple(ends)


@pytest.mark.seeds(250)
def test_a_damaged_file_is_refused_or_read_as_it_stands(seed):
    data = PAPER.read_bytes()
    data = damaged(random.Random(seed), data, start=data.index(b"\n") + 1)
    lines = dict(enumerate(data.decode("cp1252").split("\n")[1:], 2))
    try:
        read = read_csv(io.BytesIO(data))
    except InputError as error:
        assert re.search(r"line \d+|--decimal", str(error))
        return
    taken = [int(read.place(index).rpartition(" ")[2]) for index in range(len(read))]
    assert ends_of(read) == [plainly_read(lines[number]) for number in taken]
    named = {
        int(number)
        for note in read.notes
        for part in re.findall(r"lines? ([\d, ]+):", note)
        for number in part.split(",")
    }
    silent = [line for number, line in lines.items() if number not in {*taken, *named}]
    assert all(re.fullmatch(r'[\s,;"]*(#.*)?', line) for line in silent)


@pytest.mark.seeds(40)
def test_no_damage_gives_a_traceback_or_a_control_character(seed, cli):
    rng = random.Random(seed)
    data = damaged(rng, random_file(seed)[0] if seed % 2 else PAPER.read_bytes())
    ran = cli(rng.choice(["fit", "tangent", "predict"]), stdin=data)
    assert ran.code in (0, 1) or (ran.code == 2 and ran.err.count("Error: ") == 1)
    assert "\x1b" not in ran.out + ran.err
