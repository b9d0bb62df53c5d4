"""The one error that bad input raises, and help with its wording."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12
_MOST_NAMED = 6


class InputError(ValueError):
    """A file, a setting or a request that cannot be used. The message names the place and the cause."""


def some(words: Iterable[str], joint: str = ", ") -> str:
    """The first few of ``words``, and how many more there are."""
    listed = list(words)
    more = [f"{len(listed) - _MOST_NAMED} more"] if len(listed) > _MOST_NAMED else []
    return joint.join(listed[:_MOST_NAMED] + more)


def suggestion(word: object, valid: Iterable[str]) -> str:
    """Say which valid word is nearest to ``word``, and list them all when they are few."""
    choices = list(valid)
    by_lower = {choice.lower(): choice for choice in choices}
    listed = len(choices) <= _MOST_LISTED
    nearest = get_close_matches(str(word).lower(), by_lower, n=1, cutoff=0.4 if listed else 0.0)
    parts = [f"Did you mean {by_lower[nearest[0]]!r}?"] if nearest else []
    if choices and listed:
        parts.append(f"Valid: {', '.join(choices)}.")
    return " ".join(parts)
