"""Read a page as a browser's parser would: its tags, and the text and table rows under each id."""

from collections import defaultdict
from html.parser import HTMLParser

VOID = {"meta", "link", "br", "img"}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.ids, self.links, self._open = set(), [], [], []
        self._texts, self._rows = defaultdict(str), defaultdict(list)
        self.feed(html)

    def _places(self):
        return ["", *(name for _, name in self._open if name)]

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.add(tag)
        self.ids += [attrs["id"]] if "id" in attrs else []
        self.links += [attrs["href"]] if tag == "a" else []
        if tag not in VOID:
            self._open.append((tag, attrs.get("id")))
        for place in self._places():
            if tag == "tr":
                self._rows[place].append([])
            elif tag in ("td", "th"):
                self._rows[place][-1].append("")

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        inside = {tag for tag, _ in self._open}
        for place in self._places() if "style" not in inside else []:
            self._texts[place] += data + " " * ("text" in inside)
            if inside & {"td", "th"}:
                self._rows[place][-1][-1] += data

    def text(self, place=""):
        return " ".join(self._texts[place].split())

    def rows(self, place):
        return [[" ".join(cell.split()) for cell in row] for row in self._rows[place]]

    def cell(self, place, name, heading):
        """In the row of this name, badge apart, of the first table there that has this heading."""
        column = None
        for row in self.rows(place):
            if row[0] in ("Measurement", "Material", "Calibration", "Run"):
                column = row.index(heading) if heading in row else None
            elif column is not None and row[0] in (name, f"{name} check", f"{name} repeat"):
                return row[column]
        raise KeyError((place, name, heading))
