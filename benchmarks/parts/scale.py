"""Time and memory of the real command on long order books, and how quickly it starts."""

from pathlib import Path
from statistics import median

from benchmarks.checked import checked_schedule
from benchmarks.processes import fjsp
from benchmarks.setting import Setting, tell
from benchmarks.table import SECONDS, SHARE, TEXT, WHOLE, Row, Table
from fjsp_pipeline import ingest

_LINES = ("wide-week", "wide-month", "wide-ten-weeks")
_LONG_SECONDS = 30
_SHORT_SECONDS = 2
_REPEATS = 3
_COLUMNS = {
    "line": TEXT,
    "orders": WHOLE,
    "steps": WHOLE,
    "solving, s": SECONDS,
    "command, s": SECONDS,
    "allowed, s": SECONDS,
    "peak memory, MB": WHOLE,
    "late orders": WHOLE,
    "objective": WHOLE,
    "gap": SHARE,
}


def measure(setting: Setting) -> list[Table]:
    limit = setting.limit(_LONG_SECONDS)
    rows = [(name, *_solve(setting, folder, limit)) for name, folder in setting.lines(*_LINES)]
    title = f"`fjsp solve --time-limit {limit:g}`, which is allowed its limit + 10% + 1 s"
    return [Table(title, _COLUMNS, rows), _starting(setting)]


def _allowed(limit: float) -> float:
    return 1.1 * limit + 1


def _solve(setting: Setting, folder: Path, limit: float) -> Row:
    out = setting.scratch / "out"
    done = fjsp(
        "solve", folder, "--out", out, "--time-limit", limit, "--seed", setting.seed, "--json"
    )
    plan, figures = checked_schedule(ingest.load_line(folder).line, out), done.json()
    size = len(plan.by_order), len(plan.steps)
    cost = figures["solve_s"], done.seconds, _allowed(limit), done.peak_mb
    return *size, *cost, figures["late_orders"], figures["objective"], figures["gap"]


def _starting(setting: Setting) -> Table:
    folder, out = setting.generated("wide-50"), setting.scratch / "out"
    limit = setting.limit(_SHORT_SECONDS)
    solve = "solve", folder, "--out", out, "--time-limit", limit

    def solving(**environment: str) -> float:
        seconds = fjsp(*solve, **environment).seconds
        checked_schedule(ingest.load_line(folder).line, out)
        return seconds

    helping = median(fjsp("--help").seconds for _ in range(_REPEATS))
    usual = median(solving() for _ in range(_REPEATS))
    tell("compiling")
    first = solving(NUMBA_CACHE_DIR=str(setting.scratch / "kernels"))
    rows: list[Row] = [
        ("`fjsp --help`", helping, None),
        (f"`fjsp solve --time-limit {limit:g}` on {folder.name}", usual, _allowed(limit)),
        ("the first compile, on top of that", first - usual, None),
    ]
    title = f"Starting: the median of {_REPEATS} runs, and one compile in an empty cache"
    return Table(title, {"what": TEXT, "took, s": SECONDS, "allowed, s": SECONDS}, rows)
