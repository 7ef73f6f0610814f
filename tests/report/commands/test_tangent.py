from samples import ROOT

SAMPLES = ROOT / "sample_data"


def test_the_reason_for_an_open_tangent(cli):
    assert "open end to --curvature" in cli("tangent", SAMPLES / "decay.csv", "--curvature", "0:inf").words


def test_tangent_leads_with_the_initial_slope_and_longest_with_no_slope(cli):
    ran = cli("tangent", SAMPLES / "decay.csv")
    name, _, centre, _, radius, unit = ran.out.removeprefix("initial ").split()[:6]
    assert (name, unit) == ("slope", "V/s") and abs(float(centre) + 2.5) < float(radius) and "parabola" in ran.out
    longest = cli("tangent", SAMPLES / "tensile.csv", "--longest").words
    assert longest.startswith("Straight for") and "no bound on a modulus" in longest and "boxslice segments" in longest
