"""Making users' text safe to show, in a terminal, a page or a document."""

import re

# Control characters but for the line break and tab, and the marks that reorder text.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def visible(text: str) -> str:
    r"""The text with each control code written out, so that it cannot act.

    >>> print(visible("\x1b[2Jgone"))
    \x1b[2Jgone
    """
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
