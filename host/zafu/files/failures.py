"""What to tell a user when reading ends in an error that no reader foresaw.

Libraries raise the same kinds of error for a bad file as for a fault of their own. So a file is
called damaged only by a reader that has seen the damage, and never here.
"""

import contextlib
import errno
import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import mne
import numpy as np

from zafu.errors import ZafuError, one_line
from zafu_firmware import VERSION

_log = logging.getLogger("zafu")


@contextlib.contextmanager
def explaining(path: Path, otherwise: Callable[[Exception], ZafuError]) -> Iterator[None]:
    """Turn any error into a ``ZafuError``. ``otherwise`` words those not due to the computer."""
    try:
        yield
    except ZafuError:
        raise
    except PermissionError as error:
        raise ZafuError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except MemoryError as error:
        raise ZafuError(
            f"There may be too little memory to read {path} ({one_line(error)}). Close other"
            " programs, or split the file."
        ) from error
    except Exception as error:
        _log.debug("Reading %s failed", path, exc_info=True)
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise ZafuError(
                f"There is no room to unpack {path}. Free some, or set TMPDIR."
            ) from error
        raise otherwise(error) from error


def unreadable(
    path: Path, taken_for: str, error: Exception, cure: str = "Export or copy it again."
) -> ZafuError:
    """Return the error for a failure that may lie in the file or in the software."""
    return ZafuError(
        f"Zafu could not read {path} as {taken_for} ({one_line(error)}). If other programs open"
        f" it, the fault is in Zafu or a library: {_how_to_report()} If they do not: {cure}"
    )


def own_fault(path: Path, error: Exception) -> ZafuError:
    """Return the error for a failure on a file that has been read, or is known to be sound."""
    return ZafuError(
        f"Zafu or a library failed while opening {path} ({one_line(error)}). Keep the file as it"
        f" is, and {_how_to_report()}"
    )


def _how_to_report() -> str:
    return (
        f"report what this prints with ZAFU_DEBUG=1 (Zafu {VERSION}, MNE {mne.__version__},"
        f" NumPy {np.__version__})."
    )
