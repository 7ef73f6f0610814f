from samples import PAPER


def test_a_query_in_json_holds_what_was_asked(cli):
    first, second = cli("predict", PAPER, "--at-x", "4.9:5.1", "--at-x", 10**18 + 1, "--format", "json").records
    assert first["given"] == {"x": [4.9, 5.1]} and second["given"]["x"][0] < 10**18 + 1 < second["given"]["x"][1]


def test_a_timestamp_can_be_asked_for(cli):
    text = "t,y\n2024-01-01T00:00:00,0\n2024-01-01T00:01:40,100\n"
    [record] = cli("predict", "--y-err", 0, "--at-x", "2024-01-01T00:00:30", "--format", "json", stdin=text).records
    assert (record["hull"], record["x_origin"]) == ({"y": [30, 30]}, "2024-01-01T00:00:00")
