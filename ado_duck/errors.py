"""The error and the warning that ado_duck raises."""

import difflib
from collections.abc import Iterable


class AdoError(ValueError):
    """Bad input or an impossible request. The message says what is wrong, where, and what to do."""


class AdoWarning(UserWarning):
    """The request was carried out, but may not be what was meant."""


def not_one_of(kind: str, given: object, valid: Iterable[str]) -> AdoError:
    """The error for a misspelt name, listing the valid ones."""
    names = list(valid)
    close = difflib.get_close_matches(str(given).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return AdoError(f"There is no {kind} {given!r}.{hint} Choose from: {', '.join(names)}.")
