"""What has changed between releases, from the tables of flamrad.dataset.methods."""

from flamrad.archive.compare.reducing_again import default_of
from flamrad.dataset.corrections import CORRECTIONS
from flamrad.dataset.methods import CHOICES, METHODS
from manual.markup import heading, plain, table


def corrections():
    yield from heading("What has been corrected")
    rows = ((f"**{c.title}**", plain(c.why), plain(c.who), f"`{c.method}` {c.version}") for c in CORRECTIONS)
    yield from table("correction, what was wrong, who should reduce again, method", rows)
    yield from heading("Defaults that have changed")
    rows = ((f"`{key}`", f'`"{c.first}"`', f'`"{default_of(key)}"`', c.change) for key, c in CHOICES.items())
    yield from table("key, earlier, now, effect", rows)
    yield from heading("Versions of the methods")
    yield from table("method, version, covers", ((f"`{n}`", m.version, m.covers) for n, m in METHODS.items()))
