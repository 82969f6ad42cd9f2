"""Tables as CSV that a spreadsheet opens safely."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_encoded(text: str) -> bytes:
    """Excel needs the byte-order mark to read UTF-8."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    text_columns = {
        name: frame[name].map(inert) for name in frame.columns if frame[name].dtype.kind not in "fiub"
    }
    return csv_encoded(frame.assign(**text_columns).to_csv(index=False, lineterminator="\n"))
