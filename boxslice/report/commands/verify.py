"""The report of a saved fit's check: what is proved, what is not, and what is assumed."""

from __future__ import annotations

from ...results.commands import Verification
from ..opening import listed
from ..page import Page

_MEANINGS = {
    "status": "the status follows from the stored rows",
    "witnesses": "each point is a solution of the stored rows and limits",
    "sha256": "the file has the bytes that were fitted",
    "stored rows": "they are that file's",
    "witnesses on all rows": "each is a solution of all the rows that were fitted",
}
_OF_HULL = "both ends follow from the multipliers"


def show_verification(page: Page, found: Verification) -> None:
    verdict = {
        "verified": f"Verified: every claim of {found.source} holds.",
        "false": f"Failed: in {found.source}, this is false or not proved: {listed(found.false)}.",
        "unchecked": f"Incomplete: in {found.source}, this cannot be checked: {listed(list(found.unchecked))}.",
    }
    page.say(verdict[found.status], "bold")
    rows = [[claim, "FALSE", "it does not hold, or does not follow"] for claim in found.false]
    rows += [[claim, "unchecked", reason] for claim, reason in found.unchecked.items()]
    rows += [[claim, "proved", _MEANINGS.get(claim, _OF_HULL)] for claim in found.verified]
    page.table(["claim", "outcome", "why"], rows)
    page.say("Assumed:")
    for assumption in found.assumed:
        page.say(f"- {assumption}", indent=2)
    page.say(f"Unchecked keys: {', '.join(found.unchecked_keys)}.", "dim")
    page.close()
