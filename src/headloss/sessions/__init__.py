"""The session file."""

from headloss.sessions.reader import Session, open_session

__all__ = ["Session", "open_session"]
