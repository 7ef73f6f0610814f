import pytest
from reading.helpers import groups

from boxslice import InputError, ReadingWarning

WELLS = "t,A1,A2,A3\n" + "".join(f"{t},{2 * t},{'OVRFLW' if t in (50, 55) else t},{3 * t}\n" for t in range(1, 61))


@pytest.mark.parametrize("large", [False, True])
def test_a_bad_cell_costs_only_its_own_column(large, force_large):
    if large:
        force_large()
    with pytest.warns(ReadingWarning, match='line 51, column "A2": "OVRFLW" is not a number'):
        wells = groups(WELLS, x="t", y="A1:A3", y_err=1)
    assert [(data.group, len(data), data.row(54).y) for data in wells] == [
        ("A1", 60, (109, 111)),
        ("A3", 60, (164, 166)),
    ]
    assert len(wells[0].errors) == 1


def test_a_bad_cell_in_x_or_in_every_y_is_an_error():
    for text in ("t,a,b\n1,2,3\n2O,4,6\n3,6,9", "t,a,b\n1,2,3\n2,OVER,6\n3,6,OVER\n4,8,12"):
        with pytest.raises(InputError, match="line 3"):
            groups(text, x="t", y=["a", "b"], y_err=1)
