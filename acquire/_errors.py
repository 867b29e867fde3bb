"""How the program refuses a call."""


class UsageError(Exception):
    """The message is for the user: it names the file or option, the cause, and what to do."""


class RefusedError(Exception):
    """What the crew asked for cannot be done now. The message says why."""
