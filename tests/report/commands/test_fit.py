from samples import PAPER


def test_the_table_has_both_forms_and_the_two_lines(cli):
    ran = cli("fit", PAPER)
    assert ran.code == 0 and not ran.err and "\x1b" not in ran.out
    for text in ("[1.0227, 1.1316]", "1.077 ± 0.055", "steepest │ 1.1316", "a = 45/44, b = 653/220 │ 6 and 10"):
        assert text in ran.words
