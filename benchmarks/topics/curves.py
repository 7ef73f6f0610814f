"""Models beyond the line."""

from timing import BOXSLICE, agree, boxslice, data, once, peer, ratio, report, side_by_side


def models():
    cubic = boxslice("fit", "cubic", 10**4, "--model", "a*x^3 + b*x^2 + c*x + d")
    ours, theirs = side_by_side(cubic, peer("highs_cubic", data("cubic", 10**4)))
    agree(ours, theirs)
    ratio("a cubic, 10⁴ rows / the HiGHS script", ours, theirs, 1)
    decay = boxslice("fit", "decay", 51, "--model", "A*exp(-x/tau)", "--param", "A=0:10", "--param", "tau=0.01:100")
    ours, line, theirs = side_by_side(
        decay, [BOXSLICE, "fit", data("line", 10)], peer("codac_decay", data("decay", 51), "1e-2")
    )
    agree(ours, theirs, share=2e-3)
    ratio("an exponential, 51 rows / a line, 10 rows", ours, line, 10)
    ratio("the same / Codac's paving with boxes of 1e-2", ours, theirs)
    ratio("the same / Codac's paving with boxes of 3e-5", ours, once(peer("codac_decay", data("decay", 51), "3e-5")))


def two_decays():
    limits = ("A0=0:2", "A1=0:2", "tau1=0.1:1.5", "A2=0:2", "tau2=1.5:10")
    options = [word for limit in limits for word in ("--param", limit)]
    run = once(boxslice("fit", "two_decays", 51, "--model", "A0 + A1*exp(-x/tau1) + A2*exp(-x/tau2)", *options))
    hull = ", ".join(f"{name} {hi - lo:.2g}" for name, (lo, hi) in run.answer["hull"].items())
    detail = (
        f"{run.answer['status']}, within {run.answer.get('within') or float('inf'):.2g} of the width; widths {hull}"
    )
    report("two exponentials and an offset, 51 rows", run.seconds, unit=" s", detail=detail)


TOPICS = (models, two_decays)
