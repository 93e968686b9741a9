"""Small phrases that messages, labels and verdicts share."""


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """A count with its noun, as in "1 stream" and "2 streams"."""
    if count == 1:
        return f"1 {singular}"
    return f"{count} {plural or singular + 's'}"
