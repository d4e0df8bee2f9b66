"""Real runs of the command, killed at chosen moments, short of disk, or beside a real reader."""

import csv
import multiprocessing
import os
import signal
import subprocess
import sys
import zipfile

import pytest

from fjsp_pipeline import cli
from fjsp_pipeline_tests.store.shop import PROGRESS

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

LAST_PLAN = "SELECT count(*), strftime(max(planned_at), '%H:%M') FROM plans"
OLD, NEW = [(2, "14:30")], [(3, "22:15")]

READER = """
import sys, duckdb
client = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
if sys.argv[2] == "write":
    client.execute("CREATE TABLE notes AS SELECT 1; DELETE FROM plans WHERE plan_id = 1")
for _ in sys.stdin:
    print(client.execute("SELECT max(plan_id) FROM plans").fetchall(), flush=True)
"""


def words(shop):
    quick = ["--solver", "search", "--iterations", "30", "--threads", "1"]
    return ["run", "--data", str(shop.data), "--out", str(shop.out), *quick]


def run_until(command, event, name):
    """Die, with no chance to tidy up, just before `event` is done to a file of that name."""

    def kill(happening, arguments):
        if happening == event and any(str(path).endswith(name) for path in arguments[:2]):
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(kill)
    sys.exit(cli.execute(command))


def run_with_room_for(command, size, name):
    """From when a file of that name is opened, no file can be written past `size` bytes."""

    def fill_disk(happening, arguments):
        if happening == "open" and str(arguments[0]).endswith(name):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    sys.addaudithook(fill_disk)
    sys.exit(cli.execute(command))


def exit_status_of(target, *arguments):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "fjsp_pipeline.defs.in_process"])
    process = context.Process(target=target, args=arguments)
    process.start()
    process.join()
    return process.exitcode


@pytest.fixture
def shop(shop):
    """With one shift left to plan, and a new order for it."""
    shop.append("orders/2026-01-05.csv", "D,hard,,,,")
    shop.write("progress/2026-01-05.added.csv", PROGRESS)
    return shop


def assert_every_file_is_whole(shop):
    assert len(shop.table("schedule.csv")) in (9, 12)
    assert all(None not in row.values() for row in shop.table("schedule.csv"))
    assert [*csv.reader((shop.out / "held.csv").read_text().splitlines())] == [
        ["order_id", "reason"]
    ]
    assert (shop.out / "report.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
    with zipfile.ZipFile(shop.out / "plan.xlsx") as workbook:
        assert workbook.testzip() is None


def assert_the_next_run_carries_on(shop, earlier):
    assert cli.execute(words(shop)) == 0
    assert shop.sql(LAST_PLAN) == NEW
    assert shop.schedule_file() == shop.schedule_in_database()
    assert len(shop.table("schedule.csv")) == 12
    now = shop.results()
    assert set(now) == set(earlier)
    assert [name for name in now if now[name] == earlier[name]] == ["held.csv"]


def test_killed_runs_leave_whole_files_and_the_next_carries_on(shop):
    """Each run starts from the wreck of the one before, and gets a little further."""
    earlier = shop.results()
    for event, name, published in [
        ("open", "2026-01-05.added.csv", OLD),  # the orders are written, but not committed
        ("os.rename", "fjsp.duckdb", OLD),  # the plan is committed, but not published
        ("os.rename", "published.txt", NEW),  # it is published, but there is no receipt
        ("open", "next-plan.xlsx", NEW),  # the CSV files are replaced, the report is a draft
        ("os.rename", "plan.xlsx", NEW),  # all but the workbook are replaced
    ]:
        assert exit_status_of(run_until, words(shop), event, name) == -signal.SIGKILL
        assert shop.sql(LAST_PLAN) == published
        assert_every_file_is_whole(shop)
    assert_the_next_run_carries_on(shop, earlier)


def test_a_full_disk_leaves_whole_files_and_the_next_run_carries_on(shop):
    earlier = shop.results()
    for name, size, published in [
        ("2026-01-05.added.csv", 1_000_000, OLD),  # DuckDB cannot write its file
        ("next-fjsp.duckdb", 1_000_000, OLD),
        ("next-report.html", 1_000, NEW),
    ]:
        assert exit_status_of(run_with_room_for, words(shop), size, name) == 1
        assert shop.sql(LAST_PLAN) == published
        assert_every_file_is_whole(shop)
    assert_the_next_run_carries_on(shop, earlier)


@pytest.mark.parametrize("mode", ["read", "write"])
def test_an_open_client_does_not_block_a_run(shop, mode):
    def last_plan_seen():
        print(file=client.stdin, flush=True)
        return client.stdout.readline().strip()

    command = [sys.executable, "-c", READER, shop.database, mode]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as client:
        try:
            assert last_plan_seen() == "[(2,)]"
            assert shop.sql(LAST_PLAN) == OLD
            assert cli.execute(words(shop)) == 0
            assert shop.sql(LAST_PLAN) == NEW
            assert last_plan_seen() == "[(2,)]"
        finally:
            client.kill()
    assert not (shop.out / "fjsp.duckdb.wal").exists()
