"""Random lines, and random ways to write the same tables."""

import csv
import io
from datetime import datetime, timedelta

from fjsp_pipeline_tests.ingest.folder import FILES, workbook

DAY = datetime(2026, 1, 5)
NAMES = ["007", "1E5", "4'", "Müller", "a, b", "c;d", 'say "hi"', "Ofen 2", "12.50", "yes"]
DATE_FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S+01:00",
    "%d.%m.%Y %H:%M:%S",
    "%d/%m/%y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]


def random_tables(rng):
    """Each table as rows of Python values, header first."""
    machines, operations, recipes, orders = (rng.sample(NAMES, 4) for _ in range(4))

    def number():
        return rng.randint(1, 99_999) / 100

    def maybe(value):
        return rng.choice([value, None])

    def moment(hour=0):
        return DAY + timedelta(hours=hour, seconds=rng.randrange(3600))

    return {
        "machines": [
            ["machine", "initial_temp_c", "heat_c_per_min", "carries_load"],
            *([name, maybe(-number() / 10 // 1), number(), maybe(True)] for name in machines),
        ],
        "operations": [
            ["operation", "machine", "duration_min", "start_temp_c"],
            *([name, machine, number(), maybe(850)] for name in operations for machine in machines),
        ],
        "recipes": [
            ["recipe", "step", "operation", "max_wait_min", "same_machine"],
            *(
                [name, step, rng.choice(operations), maybe(number()), maybe(True)]
                for name in recipes
                for step in (1, 2)
            ),
        ],
        "setup_times": [
            ["machine", "from_temp_c", "to_temp_c", "minutes"],
            [machines[0], number(), number(), number()],
        ],
        "changeovers": [
            ["machine", "from_operation", "to_operation", "minutes"],
            [machines[0], *operations[:2], number()],
        ],
        "forbidden_moves": [["from_machine", "to_machine"], machines[:2]],
        "hinders": [
            ["machine", "operation", "from_machine", "to_machine"],
            [machines[0], operations[0], *machines[2:]],
        ],
        "orders/2026-01-05": [
            ["order_id", "recipe", "release", "deadline", "priority"],
            *([name, recipes[0], moment(7), maybe(moment(99)), maybe(number())] for name in orders),
        ],
        "availability/2026-01-05": [
            ["machine", "start", "end", "status"],
            *([name, moment(), moment(12), rng.choice(["up", "down"])] for name in machines),
        ],
        "progress/2026-01-05": [
            ["order_id", "step", "machine", "start", "end"],
            [orders[0], 1, machines[0], moment(8), maybe(moment(9))],
        ],
        "decisions/2026-01-05": [
            ["order_id", "action", "step", "at"],
            [orders[0], "restart", 1, moment(10)],
        ],
        "tariffs/2026-01-05": [
            ["start", "end", "price_per_kwh"],
            *([moment(hour), moment(hour + 1), rng.randint(-99, 999) / 1000] for hour in (0, 2)),
        ],
    }


def clean_files(tables):
    files = {f"{name}.csv": as_csv(as_text(rows)) for name, rows in tables.items()}
    return {"plant.toml": FILES["plant.toml"], **files}


def random_files(tables, rng):
    files = {"plant.toml": FILES["plant.toml"].replace("\n", "\r\n").encode(rng.choice(ENCODINGS))}
    for name, rows in tables.items():
        if rng.random() < 0.15:
            files[f"{name}.xlsx"] = workbook(Notes=[["Export"]], Data=rearranged(rows, rng))
        else:
            files[f"{name}.csv"] = random_csv(rearranged(rows, rng), rng)
    return files


def rearranged(rows, rng):
    header, *body = rows
    spell = rng.choice([str, str.upper, lambda name: name.replace("_", " ").title()])
    table = [[*map(spell, header), "Remarks"], *([*row, "checked"] for row in body)]
    order = rng.sample(range(len(header) + 1), len(header) + 1)
    table = [[row[position] for position in order] for row in table]
    table.insert(rng.randint(1, len(table)), [None] * rng.randint(0, len(order)))
    return rng.choice([[], [["Export, line 2; all rows"], []]]) + table


def random_csv(rows, rng):
    delimiter, padding = rng.choice(",;\t"), rng.choice(["", " "])
    cells = as_text(
        rows, rng.choice(DATE_FORMATS), rng.choice(".,"), rng.choice(["x", "1", "TRUE"])
    )
    text = rng.choice(["", f"sep={delimiter}\n"]) + as_csv(
        [[padding + cell + padding for cell in row] for row in cells],
        delimiter=delimiter,
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
    )
    return rng.choice([text, text.rstrip("\r\n")]).encode(rng.choice(ENCODINGS))


def as_text(rows, date_format=DATE_FORMATS[0], decimal_mark=".", yes="yes"):
    def text(value):
        if isinstance(value, datetime):
            return value.strftime(date_format)
        if isinstance(value, float):
            return str(value).replace(".", decimal_mark)
        return "" if value is None else yes if value is True else str(value)

    return [[text(value) for value in row] for row in rows]


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()
