"""Fill in a draft as its user would: by typing over the words of each mark, and nothing else."""

import csv
import re
import tomllib

MARK = "FILL IN"


def drafted(folder, name="run.toml"):
    return tomllib.loads((folder / name).read_text("utf-8"))


def marks_in(folder):
    return sum(file.read_text("utf-8").count(MARK) for file in folder.glob("*.toml"))


def fill(path, **answers):
    """By key. A list answers the key's marks in turn, and None deletes the line."""

    def typed(mark):
        answer = answers[mark[1]]
        answer = answer.pop(0) if isinstance(answer, list) else answer
        return mark[0] if answer is None else mark[0].replace(MARK, str(answer))

    text = re.sub(rf'(\w+) = "{MARK}"', typed, path.read_text("utf-8"))
    path.write_text(re.sub(rf'(?m)^\w+ = "{MARK}".*\n', "", text), "utf-8")


def take_offer(path, key, value):
    text, count = re.subn(rf"(?m)^# {key} = .*?  #", f"{key} = {value}  #", path.read_text("utf-8"))
    assert count == 1
    path.write_text(text, "utf-8")


def logbook(folder, name="logbook.csv"):
    with (folder / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def save_logbook(folder, rows):
    with (folder / "logbook.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def fill_logbook(folder, answer):
    """`answer(name, column)` gives each marked cell. The column is named without its unit."""
    rows = logbook(folder)
    for row in rows:
        row |= {key: answer(row["name"], key.split(" (")[0]) for key, cell in row.items() if cell == MARK}
    save_logbook(folder, rows)


def answers_of(run):
    """The cells that a run file's own measurements would give."""
    blocks = {block["name"]: block for block in run["measurement"]}

    def answer(name, column):
        block = blocks[name]
        if column == "amount":
            return block["particles"].get("loading") or block["particles"]["feed_rate"]
        return block["scans"][int(column[5:]) - 1]["start"] if column.startswith("start") else block[column]

    return answer
