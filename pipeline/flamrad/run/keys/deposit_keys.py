"""The run file's [deposit]: who made the data, what it is called, and how others may use it."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from flamrad.run.keys import fields as f
from flamrad.run.keys.data_files import Section


def _orcid(text: str) -> str:
    """Its last character is the check digit of ISO 7064 MOD 11-2, which catches a slip in the others."""
    orcid = text.strip().rpartition("/")[2].upper()
    if re.fullmatch(r"([0-9]{4}-){3}[0-9]{3}[0-9X]", orcid):
        total = 0
        for digit in orcid.replace("-", "")[:-1]:
            total = 2 * (total + int(digit))
        if orcid[-1] == "0123456789X"[(12 - total % 11) % 11]:
            return orcid
    raise ValueError(f'"{text}" is no ORCID iD. Copy it from the ORCID record, as in "0000-0002-1825-0097".')


def _licence(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.+-]*", text):
        raise ValueError(f'"{text}" is no identifier of a licence. Give its SPDX one, such as "CC-BY-4.0".')
    return text


class Author(Section):
    name: f.Name
    """As "Family name, Given names"."""
    affiliation: f.Name | None = None
    """The author's institution."""
    orcid: Annotated[str, AfterValidator(_orcid)] | None = None
    """The author's ORCID iD."""


def _named(raw: Any) -> Any:
    return {"name": raw} if isinstance(raw, str) else raw


class Deposit(Section):
    title: Annotated[str, Field(min_length=1)] | None = None
    """The title under which the data are published."""
    authors: list[Annotated[Author, BeforeValidator(_named, json_schema_input_type=str | Author)]] = Field(
        default_factory=list
    )
    """Each is a name, or a table with name, affiliation and orcid."""
    licence: Annotated[str, AfterValidator(_licence)] | None = None
    """Its SPDX identifier, such as "CC-BY-4.0"."""
