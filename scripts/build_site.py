"""Build the manual as a site, and fail on a broken link. Usage: python scripts/build_site.py FOLDER

The pages are written to be read in the repository. The site adds the README as its first page, a page for
each file outside docs/ that one of them links to, and the API's reference.
"""

import html
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MODULES = ("", ".stages", ".plot", ".radiometry", ".gas", ".clouds")
LONG_ROW, MOST_COLUMNS = 45, 4  # characters and columns; more do not fit across a phone


def listing(path: Path) -> str:
    front = "---\nsearch:\n  exclude: true\n---"
    return f"{front}\n# {path.name}\n\n````{path.suffix[1:]}\n{path.read_text('utf-8')}````\n"


def pages() -> dict[str, str]:
    """The site's Markdown, by its path in docs/."""
    found = {f"api/flamrad{module}.md": f"::: flamrad{module}\n" for module in MODULES}

    def within_site(source: Path, name: str) -> str:
        def moved(link: re.Match) -> str:
            path = (source.parent / link[1]).resolve()
            if path.is_relative_to(ROOT / "docs"):
                page = path.relative_to(ROOT / "docs").as_posix()
            elif path == ROOT / "README.md":
                page = "index.md"
            else:
                page = f"files/{path.relative_to(ROOT).as_posix()}.md"
                found[page] = listing(path)
            return f"]({'../' * name.count('/')}{page}"

        return re.sub(r"\]\((?!https?:)([^)#\s]+)", moved, source.read_text("utf-8"))

    sources = {page.relative_to(ROOT / "docs").as_posix(): page for page in (ROOT / "docs").rglob("*.md")}
    for name, source in (sources | {"index.md": ROOT / "README.md"}).items():
        found[name] = within_site(source, name)
    return found


def plain(markup: str) -> str:
    return html.unescape(re.sub("<.*?>", "", markup))


def labelled(table: re.Match) -> str:
    """Give each cell of a wide table its column's name, which manual.css shows on a phone."""
    names = [plain(name) for name in re.findall(r"<th(?: [^>]*)?>(.*?)</th>", table[0])]
    rows = re.findall(r"<tr>(.*?)</tr>", table[0], re.DOTALL)
    if len(names) < 3 or (len(names) <= MOST_COLUMNS and max(len(plain(row)) for row in rows) < LONG_ROW):
        return table[0]
    labels = iter(names * len(rows))
    return re.sub(r"<td\b", lambda _: f'<td data-label="{html.escape(next(labels))}"', table[0])


def build(site: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(ROOT / "zensical.toml", folder)
        shutil.copytree(ROOT / "docs", folder / "docs")
        for page, text in pages().items():
            (folder / "docs" / page).parent.mkdir(parents=True, exist_ok=True)
            (folder / "docs" / page).write_text(text, "utf-8")
        if subprocess.run([sys.executable, "-m", "zensical", "build", "--strict"], cwd=folder).returncode:
            sys.exit(1)
        for page in (folder / "site").rglob("*.html"):
            text = re.sub(r"<table>.*?</table>", labelled, page.read_text("utf-8"), flags=re.DOTALL)
            page.write_text(text, "utf-8")
        shutil.copytree(folder / "site", site, dirs_exist_ok=True)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
