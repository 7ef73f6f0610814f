import hashlib
import pickle

from reading.helpers import TWO_ROWS, read
from samples import ends_of


def test_the_options_and_the_hash_can_be_saved():
    data = read("x,y\n1,2\n", y_err=0.5, rows=iter([1]), y=("y",), bars_optional=True)
    assert data.text.options == {"y": ["y"], "y_err": "0.5", "rows": [1]}
    assert data.text.sha256() == hashlib.sha256(b"x,y\n1,2\n").hexdigest()


def test_options_that_cannot_be_pickled_do_not_stay_with_the_data():
    data = read("x,y\n1,2\n2,4\n", y=(name for name in ["y"]), y_err=0.1, on_progress=lambda share: None)
    assert ends_of(pickle.loads(pickle.dumps(data))) == TWO_ROWS
