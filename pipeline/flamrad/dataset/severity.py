"""What a flag means, and how grave it is."""

from dataclasses import dataclass

REPEAT, CHECK, NOTE = SEVERITIES = ("repeat", "check", "note")


@dataclass(frozen=True)
class Meaning:
    severity: str
    summary: str
    advice: str
