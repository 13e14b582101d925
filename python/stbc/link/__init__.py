"""The packet link."""

__all__: list[str] = []
