"""Small helpers for text that users read."""


def plural(count: int, noun: str) -> str:
    """`3 tiles`, `1 tile`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """The text with control codes spelt out, so that it stays one inert line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\u200d" else ascii(c)[1:-1] for c in text)
