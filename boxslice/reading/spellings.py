"""What people call their columns. To teach the reader a new spelling, add it here.

Each entry is a regular expression, matched in any letter case. A space stands for "_", "-" or "." too.
"""

WORDS = {
    # Before or after a name. Alone, they belong to the column on their left.
    "error": "errors?|errs?|error ?bars?|uncertainty|uncertainties|uncert|unc|tolerance|tol|pm|plus ?minus"
    "|fehler|unsicherheit|messunsicherheit|erreur|incertitude|incertidumbre",
    "sigma": "sigma|σ|sd|std|st ?dev|std ?dev|standard deviation|se|sem|std ?err(?:or)?|standard error"
    "|standard uncertainty|standardabweichung",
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
    # Columns that are neither values nor errors.
    "index": r"|#|index|idx|id|no|nr|n°|row|rows?names?|row ?(?:no|nr|number|id)|unnamed:? ?0",
    "counter": "n|i|number|num|trial|run|point|sample|obs|measurement",
    "weight": "(?:w|weights?) ?[xy]|[xy] (?:w|weights?)",
    "bare weight": "w|wt|weights?",
    "correlation": "rho|ρ|corr|correlation|cov|covariance|(?:r|rho|ρ|corr|cov) ?x ?y",
    # The first cell of a line under the table.
    "summary": "(?:grand )?totals?|sums?|summe|gesamt|means?|averages?|avg|mittelwert|median|min|max|minimum|maximum"
    "|count|std|st ?dev|std ?dev|sd|se|sem|variance|all|slope|intercept",
    # A column of such a function of k does not have the bar of k.
    "function": "ln|log|lg|log10|log2|sqrt|exp|inv|inverse|sin|cos|tan",
}

# Matched in their own letter case: for a row of units without brackets, and for names such as "t / s".
UNITS = (
    "[pnuµμmcdhkMG]?(?:m|s|g|A|V|W|J|N|K|Pa|Hz|F|H|T|C|S|L|l|M|mol|Ohm|ohm|Ω|eV|bar|rad|Gy|Sv|Bq)"
    "|%|°[CF]?|deg ?[CF]?|min|h|hr|sec|seconds?|d|days?|in|ft|lbf?|psi|rpm|ppm|ppb|dB|counts?|AU|a\\.u\\.|[Vv]olts?|-"
)

# Labels that earn a warning even among the rows. Plain lower-case text, for the bulk path to search for.
SUMS = ("mean", "average", "total", "mittelwert")

# Units in which an error bar has the same size.
SAME_UNITS = ("K|°C|C|deg ?C", "V|[Vv]olts?", "s|sec|seconds?", "Ω|[Oo]hms?", "°|deg")
