import pytest

from fjsp_pipeline import ingest
from fjsp_pipeline.shop.plan import Move, Step
from fjsp_pipeline_tests.ingest.folder import Folder, at


def read(folder, tmp_path, **files):
    out = Folder(tmp_path / "out", {f"{name}.csv": text for name, text in files.items()})
    return ingest.read_schedule(out.path / "schedule.csv", folder.load().line)


def test_our_own_results_are_read_as_they_stand(folder, tmp_path):
    span = "2026-01-05T08:00:00+01:00,2026-01-05T08:05:00+01:00"
    start, end = at("2026-01-05 08:00"), at("2026-01-05 08:05")
    plan, held, warnings = read(
        folder,
        tmp_path,
        schedule=f"order_id,step,operation,machine,start_at,end_at,shelf\nZ,2,dry,W,{span},3\n",
        moves=f"order_id,step,from_place,to_place,start_at,end_at\nZ,2,shelf,W,{span}\n",
        held="order_id,reason\nB,no route\n",
    )
    assert plan.steps == (Step("Z", 2, "dry", "W", start, end, 3),)
    assert plan.moves == (Move("Z", 2, "shelf", "W", start, end),)
    assert (held, warnings) == ({"B"}, ())


def test_a_planner_may_leave_out_step_operation_end_and_shelf(folder, tmp_path):
    text = "My plan\nOrder ID;Machine;Start\nA;Q;05/01/2026 09:30\nA;F2;05/01/2026 08:00\n"
    assert read(folder, tmp_path, schedule=text).plan.steps == (
        Step("A", 1, "heat", "F2", at("2026-01-05 08:00"), at("2026-01-05 09:10")),
        Step("A", 2, "cool", "Q", at("2026-01-05 09:30"), at("2026-01-05 09:40"), 1),
    )


def test_an_unreadable_cell_is_named(folder, tmp_path):
    with pytest.raises(ingest.BadInput, match=r"schedule\.csv, row 2, start:"):
        read(folder, tmp_path, schedule="order_id,machine,start\nA,F1,early\n")
