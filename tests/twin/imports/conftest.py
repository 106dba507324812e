import pytest

from twin.imports.orders.importing import import_orders
from twin.imports.orders.request import Request

NODES = "Code,Latitude,lng\nA,52.50,13.40\nB,52.51,13.41\nC,52.52,13.39\n007,52.49,13.42\n"


@pytest.fixture
def imported(tmp_path):
    def run(orders, nodes=NODES, out="case", **more):
        (file := tmp_path / "orders.csv").write_text(orders)
        (places := tmp_path / "places.csv").write_text(nodes or "")
        request = Request([file], [places] if nodes else [], **more)
        return import_orders(request, tmp_path / out).save(tmp_path / out)

    return run
