"""What a request can get wrong, beyond `BadInput`."""

from workflow.errors import BadInput


class NotFound(BadInput):
    """The address is well formed, but the store has no such thing."""


class Forbidden(BadInput):
    """The token is good, but it is a party's and the page is for staff."""
