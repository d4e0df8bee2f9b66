import re
from pathlib import Path

import pytest

from fjsp_pipeline.store.errors import Refused
from fjsp_pipeline.store.query import run_query

MANUAL = (Path(__file__).parents[2] / "docs" / "sql.md").read_text(encoding="utf-8")


def test_times_are_shown_in_the_plants_zone(planned_once):
    answer = run_query(
        planned_once.out,
        "SELECT planned_at, hour(planned_at) AS h, 1 / 3 AS third, NULL AS no FROM plans LIMIT 1",
    )
    assert answer.csv() == f"planned_at,h,third,no\n2026-01-05T06:00:00+01:00,6,{1 / 3},\n"
    assert answer.text().splitlines() == [
        "planned_at                 h  third  no",
        "-------------------------  -  -----  --",
        "2026-01-05 06:00:00+01:00  6  0.333",
    ]


def test_without_a_query_it_lists_the_tables_that_the_manual_describes(planned_once):
    listed = dict(run_query(planned_once.out).rows)
    assert listed["schedule"].startswith("Each step")
    assert [name for name in listed if f"`{name}`" not in MANUAL] == []


@pytest.mark.parametrize(
    "statement",
    ["DELETE FROM plans", "COPY plans TO '{out}/schedule.csv'", "ATTACH '{out}/other.duckdb'"],
)
def test_a_query_writes_nothing(shop, statement):
    before = shop.results()
    with pytest.raises(Refused, match="only reads"):
        shop.sql(statement.format(out=shop.out))
    assert shop.results() == before


def test_a_mistake_and_a_missing_database_are_explained(planned_once, tmp_path):
    with pytest.raises(Refused, match='Did you mean "schedule"'):
        planned_once.sql("FROM shedule")
    with pytest.raises(Refused, match="fjsp run"):
        run_query(tmp_path / "out", "FROM schedule")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("example", re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL))
def test_the_manuals_examples_run(planned_once, example):
    assert run_query(planned_once.out, example).columns


def test_times_in_a_list_are_written_like_any_other(planned_once):
    answer = run_query(planned_once.out, "SELECT [min(planned_at)] AS first FROM plans")
    assert answer.csv() == "first\n[2026-01-05T06:00:00+01:00]\n"
