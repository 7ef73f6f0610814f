"""What people call their columns. To teach the reader a new spelling, add it here.

Each entry is a regular expression, matched in any letter case. A space stands for "_", "-" or "." too.
"""

from ..layout.words import ERROR, SIGMA

WORDS = {
    # Before or after a name. Alone, they belong to the column on their left.
    "error": ERROR,
    "sigma": SIGMA,
    # Before or after a name, but alone or beside an unknown name they are quantities.
    "radius": "radius|delta|half ?width",
    # Before a name only.
    "error letter": "[deruδΔ∆]",
    "sigma letter": "s",
    "joining": "in|of|on|for|von|der|de|sur",
    "lo": "lo|low|lower|min|minimum",
    "hi": "hi|high|upper|up|max|maximum",
    "minus": "minus|neg|negative|down",
    "plus": "plus|pos|positive",
    "relative": "rel|relative|frac|fractional",
    "percent": "percent|pct|percentage|% ?(?:of )?(?:reading|rdg|value)",
    "absolute": "abs|absolute",
    # An unused column with such a word in its name earns a warning.
    "like a bar": rf"[0-9]*(?:{ERROR}|{SIGMA}|(?:sig|err|unc|std|dev|conf|tol|σ)[a-z]{{0,2}}|ci|moe|rms|deviation"
    "|confidence|variance|var|accuracy|precision|resolution|noise|delta|spread)[0-9]*|[1-3]s|u95",
    # A σ with such a name, or beside such a column, was estimated from trials.
    "standard error": "se|sem|std ?err(?:or)?|standard error",
    "count": "n|count|trials|repeats|replicates|n ?(?:trials|reps|obs)",
    "time": "time|times|timestamp|date|date ?time|elapsed|elapsed time|zeit|datum|temps|tiempo",
    "average": "mean|average|avg|mittelwert",
    # Columns that are neither values nor errors.
    "index": r"|#|index|idx|id|no|nr|n°|row|rows?names?|row ?(?:no|nr|number|id)|unnamed:? ?0",
    "counter": "n|i|number|num|trial|run|point|sample|obs|measurement",
    "weight": "(?:w|weights?) ?[xy]|[xy] (?:w|weights?)",
    "bare weight": "w|wt|weights?",
    "correlation": "rho|ρ|corr|correlation|cov|covariance|(?:r|rho|ρ|corr|cov) ?x ?y",
    # A column of such a function of k does not have the bar of k.
    "function": "ln|log|lg|log10|log2|sqrt|exp|inv|inverse|sin|cos|tan",
}

# Units in which an error bar has the same size.
SAME_UNITS = ("K|°C|C|deg ?C", "V|[Vv]olts?", "s|sec|seconds?", "Ω|[Oo]hms?", "°|deg")
