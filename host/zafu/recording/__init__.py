"""Protocols, the recorder, its journal, and finishing a journal into a session."""
