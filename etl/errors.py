"""Failures that a user can mend. Each message is one line that says what to do."""


class WebcommError(Exception):
    """The base of the errors below."""


class InputError(WebcommError, ValueError):
    """A file, URL, name or option is wrong."""


class StoreError(WebcommError):
    """Neo4j refused a request, or holds something that we cannot use."""


class StoreUnavailableError(StoreError):
    """Neo4j cannot be reached."""


class TransactionTooLargeError(StoreError):
    """A transaction needs more memory than the server allows."""
