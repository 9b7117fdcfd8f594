"""One warning stands for every train or place with the same fault."""


def and_others(count: int, thing: str) -> str:
    """The sentence that follows the first of `count` cases."""
    return f" The same goes for {count - 1:,} more {thing}{'s' * (count > 2)}." if count > 1 else ""
