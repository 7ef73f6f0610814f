import re

import pytest
from reading.layout.helpers import CELLS, ROWS, SPACED, rows_and_notes, table_of_text

TRIALS = ["Trial 1 (s)", "Trial 2 (s)", "Trial 3 (s)"]


@pytest.mark.parametrize(
    ("above", "names"),
    [
        ("Bench notes\nReadings taken:     4\n\nData:   y      x\n", ["y", "x"]),
        ("Spring test\nColumns: load, stretch\n", ["load", "stretch"]),
        ("Largest error\ny x\n", ["y", "x"]),
        ("Bench notes\n# y x\n", ["y", "x"]),
        ("# y x\n# second run\n", ["y", "x"]),
        ("# time volts\n# Operator: Anna Smith\n", ["time", "volts"]),
        ("# y, x\n", ["y", "x"]),
        ("Mass Length\n±5 g ±0.1 cm\n", ["Mass (±5 g)", "Length (±0.1 cm)"]),
    ],
)
def test_the_header_over_cells_parted_by_spaces(above, names):
    assert table_of_text(above + SPACED).layout.header == names


@pytest.mark.parametrize(
    ("above", "names"),
    [
        ("Operator,Anna\n# y,x\n", ["y", "x"]),
        ("y,x\n[Data]\n", ["y", "x"]),
        ("y,x\nfurlongs,weeks\n", ["y (furlongs)", "x (weeks)"]),
        ("Mass,Length\n±5 g,±0.1 cm\n", ["Mass (±5 g)", "Length (±0.1 cm)"]),
        ("Mass,Length\ng,±0.1 cm\n", ["Mass (g)", "Length (±0.1 cm)"]),
        ("Mass (g),Length\n±5,±0.1\n", ["Mass (g) (±5)", "Length (±0.1)"]),
        ("Mass,Length\ng,cm\n,+/-0.1\n", ["Mass (g)", "Length (cm) (+/-0.1)"]),
        ("Run 1,,Run 2,\nt,U,t,U\n", ["Run 1 t", "Run 1 U", "Run 2 t", "Run 2 U"]),
        ("A,,B,\ntime,load,time,load\ns,N,s,N\n", ["A time (s)", "A load (N)", "B time (s)", "B load (N)"]),
        ("Mass (g),,Length (cm),\nvalue,error,value,error\n", ["Mass (g)", "error", "Length (cm)", "error"]),
        ("Mass,Mass,Length,Length\nmean,sd,mean,sd\n", ["Mass mean", "sd", "Length mean", "sd"]),
        ("Length (m),Time (±0.2 s),,\n,T1,T2,T3\n", ["Length (m)", "T1 (±0.2 s)", "T2 (±0.2 s)", "T3 (±0.2 s)"]),
        ("Length,Time,,\n,1,2,3\n", ["Length", "Time 1", "Time 2", "Time 3"]),
        ("Length,Time (s),,\n±0.2 cm,Trial 1,Trial 2,Trial 3\n", ["Length (±0.2 cm)", *TRIALS]),
        ("Length,Time (s)\ncm,Trial 1,Trial 2,Trial 3\n", ["Length (cm)", *TRIALS]),
        ("Time (s),,,Length\nTrial 1,Trial 2,Trial 3,cm ± 0.2\n", [*TRIALS, "Length (± 0.2 cm)"]),
        ("Length,Time (s),Time (s)\n+/-0.2,T1,T2\n", ["Length (+/-0.2)", "T1 (s)", "T2 (s)"]),
        ("Length,Time,\n±0.2,1,2\n", ["Length (±0.2)", "Time 1", "Time 2"]),
        ("Length,Time (s),\n±0.2,±0.1,\n,T1,T2\n", ["Length (±0.2)", "T1 (s) (±0.1)", "T2 (s) (±0.1)"]),
        ("Spring,Lab,,\nmass,±,length,±\n", ["mass", "±", "length", "±"]),
        ("Mass,Length\ng ± 5,/ cm\n", ["Mass (± 5 g)", "Length (cm)"]),
        ("Trial,Mass\nUncertainty,±5 g\n", ["Trial", "Mass (±5 g)"]),
        ("Mass,Length,\n(g),(cm),error\n", ["Mass (g)", "Length (cm)", "error"]),
        ("RECORD,Battery,Air\nRN,Volts,Deg C\n,Min,Avg\n", ["RECORD (RN)", "Battery (Volts)", "Air (Deg C)"]),
        ("Units,nm\nPoints,3\nDATA\n", ["", ""]),
        ("Spring test\nF,d\n", ["F", "d"]),
        ("Max error,none\nMass,Length\n", ["Mass", "Length"]),
        ("Range,±5 V\nm,L\n", ["m", "L"]),
        ("Gain,2,3\nDate,03/14/22,12:00\n,t,U\n[Data]\n", ["", "t", "U"]),
        ("Operator,Anna,,\n,x,y,dy\n", ["", "x", "y", "dy"]),
    ],
)
def test_headers_of_several_lines(above, names):
    rows = "".join(",".join([str(row + 0.5)] * len(names)) + "\n" for row in range(3))
    assert table_of_text(above + rows).layout.header == names


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Count  4\n\nthe load and the stretch\n" + SPACED, 'line 3: "the load and the stretch" is not taken'),
        ("Bench notes\nvolume in cc pressure\n" + SPACED, "line 2: .* is not taken as the header"),
        ("Bench notes\n# volume pressure\n" + SPACED, "line 2: .* is not taken as the header"),
        ("x,y\n" + ROWS + "\nSaved: today\nEnd of log\n<Lamp position> , 310.0", "lines 6, 7, 8: skipped as a footer"),
        ("x,y\n" + ROWS + "Finished,03/14/22,12:00\n12:00:05", "lines 5, 6: skipped as a footer"),
        ("x y\n" + SPACED + "3 rows", "line 5: skipped as a footer"),
        ("x,y\n" + ROWS + "text , 310.0", "line 5: skipped as a footer"),
        ("x,y\n1,2\n# x,z\n2,4\n3,6", "line 3: skipped as comments, though like a second header"),
        ("x,y\n±1,±1\n1,2\nx,y\n±1,±1\n2,4\n# x,y\n3,6", "^$"),
    ],
)
def test_what_is_passed_over_is_told(text, note):
    rows, notes = rows_and_notes(text)
    assert rows == CELLS and re.search(note, notes)
