"""The one family of exceptions that apd-opt raises."""


class ApdError(ValueError):
    """Base of the family. The message names the cause and, where there is one, the fix."""


class InputError(ApdError):
    """A file, name or option is missing, malformed or at odds with another."""


class LimitError(ApdError):
    """The input is sound, but too large for a stated limit or for the chosen method."""
