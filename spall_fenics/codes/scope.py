"""A clause that does not cover a member says why, and gives no number."""


class OutOfScope(ValueError):
    """Its message completes "It does not apply: …"."""


def need(condition: object, reason: str) -> None:
    if not condition:
        raise OutOfScope(reason)
