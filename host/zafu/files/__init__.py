"""Reading recordings, in any format, as an MNE ``Raw``."""

from zafu.files.loader import load, session_facts

__all__ = ["load", "session_facts"]
