"""Names in CSV cells, which a spreadsheet would otherwise run as formulas."""

_ACTIVE = ("=", "+", "-", "@", "\t", "\r", "'")


def as_text(name: str) -> str:
    """The cell for a name."""
    return f"'{name}" if name.startswith(_ACTIVE) else name


def from_text(cell: str) -> str:
    """The name in a cell."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_ACTIVE) else cell
