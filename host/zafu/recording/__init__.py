"""Protocols and the recorder. The journal, and finishing it, are in ``zafu.sessions``."""
