"""The error and the warning that ado_duck raises."""

import contextlib
import difflib
import warnings
from collections.abc import Iterable, Iterator


class AdoError(ValueError):
    """Bad input or an impossible request. The message says what is wrong, where, and what to do."""


class NoRoom(AdoError):
    """A build would exceed its memory. The message's first sentence says by how much."""


class AdoWarning(UserWarning):
    """The request was carried out, but may not be what was meant."""


def warn(doubt: str, where: str | None = None) -> None:
    """Warn the user of a doubt. `where` is the table or file, if it has a name."""
    warnings.warn(f"{where}: {doubt}" if where else doubt, AdoWarning, stacklevel=2)


def not_one_of(kind: str, given: object, valid: Iterable[str]) -> AdoError:
    """The error for a misspelt name, listing the valid ones."""
    names = list(valid)
    close = difflib.get_close_matches(str(given).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return AdoError(f"There is no {kind} {given!r}.{hint} Choose from: {', '.join(names)}.")


@contextlib.contextmanager
def needing_extra(extra: str, package: str) -> Iterator[None]:
    """Turn the failed import of an optional package into an error that says how to install it."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        raise AdoError(f"This needs {package}. Install it, or ado_duck with the extra [{extra}].") from None


def damaged(name: str, reason: object, advice: str = "Build it again with overwrite") -> AdoError:
    """The error for an oracle whose tables are not as they were written."""
    return AdoError(f"The tables of oracle {name!r} are damaged: {reason}. {advice}.")


def too_large(need: str, size: float, limit: float, advice: str | None = None) -> AdoError:
    """The error for a build beyond its memory. `need` is the sentence up to the size."""
    return NoRoom(
        f"{need} {size_in_words(size)} of memory, and the limit is {size_in_words(limit)}. "
        f"Raise max_memory, whose default is DuckDB's memory_limit{f', or {advice}' if advice else ''}."
    )


def size_in_words(byte_count: float) -> str:
    """A number of bytes as DuckDB would show it."""
    power = min(max(int(byte_count).bit_length() - 1, 0) // 10, 4)
    return f"{byte_count / 1024**power:,.1f} {('B', 'KiB', 'MiB', 'GiB', 'TiB')[power]}"
