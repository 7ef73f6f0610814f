"""The words that tell a header, a row of units or a line of sums from a row.

Each is a regular expression, matched in any letter case unless it says otherwise.
"""

ERROR = (
    "errors?|errs?|error ?bars?|uncertainty|uncertainties|uncert|unc|tolerance|tol|pm|plus ?minus"
    "|fehler|unsicherheit|messunsicherheit|erreur|incertitude|incertidumbre"
)
SIGMA = (
    "sigma|σ|sd|std|st ?dev|std ?dev|standard deviation|se|sem|std ?err(?:or)?|standard error"
    "|standard uncertainty|standardabweichung"
)
# The first cell of a line under the table.
SUMMARY = (
    "(?:grand )?totals?|sums?|summe|gesamt|(?:means?|averages?|avg)(?: values?)?|mittelwert|median|min|max|minimum"
    f"|maximum|count|variance|all|slope|intercept|±|uncertainty|uncertainties|{SIGMA}"
)
ROW_COUNT = r"[0-9]+ +(?:data )?(?:rows|lines|points|records|readings|samples)\b[^0-9]*"
# Before a colon, and the names of the columns.
HEADER_LABEL = "data|columns?|cols|fields|variables|names|header|format"
# A last column that rows often leave out.
REMARKS = "comments?|notes?|remarks?|kommentar|bemerkung(?:en)?"
# Under a merged name: the quantity itself, beside its bar.
VALUE = "values?|val|wert|readings?|measured"

# Matched in their own letter case: for a row of units without brackets, and for names such as "t / s".
UNITS = (
    "[pnuµμmcdhkMG]?(?:m|s|g|A|V|W|J|N|K|Pa|Hz|F|H|T|C|S|L|l|M|mol|Ohm|ohm|Ω|eV|bar|rad|Gy|Sv|Bq)"
    "|%|°[CF]?|[Dd]eg ?[CF]?|min|h|hr|sec|seconds?|d|days?|in|ft|lbf?|psi|rpm|ppm|ppb|dB|counts?|AU|a\\.u\\.|-"
    "|[Vv]olts?|%RH|mph|kph|(?i:minutes|mins|hours|hrs|met(?:er|re)s|grams|newtons|amps|ohms|celsius|fahrenheit|kelvin|degrees)"
)

# Labels that earn a warning even among the rows. Plain lower-case text, for the bulk path to search for.
SUMS = ("mean", "average", "total", "mittelwert", "uncertainty", "tolerance")
