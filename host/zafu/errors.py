"""The errors that reach users. Each message names the cause and the cure."""

import shlex
import subprocess
import sys
from importlib.util import find_spec


class ZafuError(Exception):
    """A fault in the input or the set-up."""


class UnsuitableError(ZafuError):
    """An analysis does not suit this recording. The report skips it and gives the reason."""


class MissingRateError(ZafuError):
    """A file does not tell its sampling rate."""


def missing_extra(need: str, extra: str) -> ZafuError:
    """Return the error for an absent library, with a command that works from any folder.

    The installer takes the extra from the Zafu that this Python already has.
    """
    if find_spec("pip"):
        command = [sys.executable, "-m", "pip", "install", f"zafu[{extra}]"]
    else:  # as in an environment that uv made
        command = ["uv", "pip", "install", "--python", sys.executable, f"zafu[{extra}]"]
    quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return ZafuError(f"{need}. Run: {quoted(command)}")


def one_line(error: BaseException) -> str:
    """Return Zafu's own message whole, or the kind and the first line of any other."""
    if isinstance(error, ZafuError):
        return str(error)
    return f"{type(error).__name__}: " + str(error).strip().partition("\n")[0][:200]
