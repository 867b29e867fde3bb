"""The application: settings, store, analysis, instruments, outputs, daemon, page and commands."""

from typing import TYPE_CHECKING

from acquire._errors import UsageError

if TYPE_CHECKING:
    from acquire.analysis import CheckResult, check

__all__ = ["CheckResult", "UsageError", "check"]


def __getattr__(name: str) -> object:
    """The analysis is loaded only when it is asked for, so that the command's help is quick."""
    if name not in __all__:
        raise AttributeError(f"module 'acquire' has no attribute {name!r}")
    from acquire import analysis

    return getattr(analysis, name)
