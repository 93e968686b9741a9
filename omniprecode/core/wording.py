"""Small phrases that messages, labels and verdicts share, and the mark of a minor note."""


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """A count with its noun, as in "1 stream" and "2 streams"."""
    if count == 1:
        return f"1 {singular}"
    return f"{count} {plural or singular + 's'}"


class Aside(str):
    """A note that changes no reading of the answer, such as one that records a setting.

    The report lists every note, and the terminal leaves these out.
    """
