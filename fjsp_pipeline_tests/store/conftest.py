import pytest

from fjsp_pipeline_tests.store.shop import ORDERS, Shop


@pytest.fixture
def new_shop(tmp_path):
    return Shop.new(tmp_path / "shop")


@pytest.fixture(scope="session")
def planned_once(tmp_path_factory):
    """Only to be read: orders A, B and C, planned at the first two shifts of 5 January."""
    shop = Shop.new(tmp_path_factory.mktemp("planned"))
    shop.write("orders/2026-01-05.csv", ORDERS, "A,hard,,,,", "B,tough,,,2,", "C,hard,,,,")
    shop.run("2026-01-05 06:00", "2026-01-05 14:30")
    return shop


@pytest.fixture
def shop(planned_once, tmp_path):
    """A copy of `planned_once` to change."""
    return planned_once.copy(tmp_path / "shop")
