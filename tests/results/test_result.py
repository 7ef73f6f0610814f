import io
import json
import math
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from samples import PAPER, ROOT

from boxslice import Measurements, fit, outliers, predict, read_csv, tangent
from boxslice.arithmetic.intervals import fraction_text

QUESTIONS = {
    "fit": lambda data: fit(data, derive={"r": "b/a"}, lsq=True, diagnose=True),
    "crude": lambda data: fit(data, "crude", max_outliers=2),
    "model": lambda data: fit(data.scaled(40), model="a*x^2 + b*x + c"),
    "outliers": outliers,
    "tangent": tangent,
    "predict": lambda data: predict(data, at_x=3, max_outliers=2)[0],
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_result_is_plain_data(question):
    result = QUESTIONS[question](read_csv(ROOT / "sample_data" / "outliers.csv"))
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and list(copy.data) == list(result.data)
    assert copy.to_dict() == json.loads(json.dumps(result.to_dict()))
    assert len(repr(result)) < 300


def test_the_misses_of_outliers_survive_pickling():
    result = outliers(Measurements.from_values(range(5), [0, 0, 7, 0, 0], y_radius=1))
    assert pickle.loads(pickle.dumps(result)).misses == {3: 5}


def test_the_record_is_what_the_command_prints(cli):
    assert cli("fit", PAPER, "--format", "json").records == [fit(read_csv(str(PAPER))).to_dict()]


def test_tightness_follows_from_the_bounds():
    result = fit(read_csv(PAPER))
    lo, hi, *others = result.bounds
    wider = replace(result, bounds=(lo, hi._replace(outer=hi.outer + (hi.outer - lo.outer) / 4), *others))
    assert (result.tight, result.within, wider.tight, wider.within) == (True, None, False, Fraction(1, 4))


def test_far_peaks_have_short_witnesses():
    xs = range(0, 101, 2)
    ys = [round(1 + sum(math.exp(-((x - peak) ** 2) / 2) for peak in (20, 50, 80)), 3) for x in xs]
    model = "a*exp(-(x-20)^2/2) + b*exp(-(x-50)^2/2) + c*exp(-(x-80)^2/2) + d"
    result = fit(Measurements.from_values(xs, ys, y_radius="0.01"), model=model)
    assert result.status == "bounded" and all(span.holds(1) for span in result.hull.values())
    assert len(result.witnesses) == 8 and len(repr(result.witnesses) + repr(result.hull)) < 40_000
    assert fraction_text(Fraction(-(10**5000), 3)) == "-1" + "0" * 5000 + "/3"


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_hosts_error_state_neither_matters_nor_changes(question):
    x = np.arange(400)
    data = Measurements.from_values(x, 2 * x + 1 + 9 * (x == 7) * (question != "fit"), y_radius=1)
    with np.errstate(all="raise"):
        assert QUESTIONS[question](data).status == "bounded"
        assert set(np.geterr().values()) == {"raise"}


def test_rectangles_that_are_too_large_prove_no_solution():
    text = "S,v,dv\n1,1,0.1\n2,1.5,0.1\n5,2.1,0.1\n9,2.5,0.1\n"
    data = read_csv(io.StringIO(text), x="v/S", y="v")
    for result in (fit(data, derive={"K": "-a"}), predict(data, at_x=0)[0], outliers(data), tangent(data)):
        assert result.status == "bounded" and not result.tight and not result.witnesses
        assert "no solution is proved" in " ".join(result.notes)
    assert fit(read_csv(io.StringIO(text), x="1/S", y="1/v")).tight


def test_a_repr_leads_with_what_may_be_quoted():
    assert "initial slope in [-3.0, -2.19" in repr(tangent(read_csv(ROOT / "sample_data" / "decay.csv")))
    assert "outliers: rows [4, 9]" in repr(outliers(read_csv(ROOT / "sample_data" / "outliers.csv")))
    assert "at 0.95 confidence" in repr(fit(Measurements.from_values([1, 2, 3], [1, 2, 3], y_sd=1)))


def test_a_confidence_is_never_rounded_to_certainty():
    data = read_csv(io.BytesIO(b"x,y\n1,2\n2,4\n3,6"), y_sd="0.1", confidence="99.9999999999999999%")
    assert fit(data).to_dict()["confidence"] < 1
