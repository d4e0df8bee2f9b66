"""Every plan waits for its report, so no fact from the floor may stop one being written."""

from benchmarks.simulation.line import synthetic_line
from fjsp_pipeline.planning import plan_at
from fjsp_pipeline.report.briefing import Briefing
from fjsp_pipeline.report.page import explanation_in, write_report
from fjsp_pipeline.report.workbook import write_workbook
from fjsp_pipeline.shop.spans import DAY, HOUR
from fjsp_pipeline_tests.builders import ORIGIN
from fjsp_pipeline_tests.floor.test_simulation import OPTIONS, Bedlam


def test_a_day_of_nonsense_is_shown_and_adds_up(tmp_path):
    floor, outcome, states = Bedlam(synthetic_line("manipulator"), seed=1), None, set()
    for now in range(ORIGIN, ORIGIN + DAY, HOUR):
        if outcome is None or len(outcome.open_orders) < 4:
            floor.begin_shift(now)
        else:
            floor.happen(outcome, now)
        outcome = plan_at(floor.line, outcome, now, OPTIONS, calm=True)
        briefing = Briefing(floor.line, outcome)
        write_report(tmp_path / "report.html", briefing)
        write_workbook(tmp_path / "plan.xlsx", briefing)
        for name in (*outcome.open_orders, *outcome.held):
            assert name in explanation_in(tmp_path / "report.html", name)
        for found in briefing.explanations.values():
            end = found.steps[-1].end if found.steps else found.order.release
            assert sum(part.seconds for part in found.parts) == end - found.order.release
            states.add(found.state)
    assert states >= {"planned", "finished", "held"}
