"""An id is the same in two files, however each program has spelt it."""

import pytest

import twin
from twin.files.ids import as_known
from twin.imports.orders.importing import import_orders
from twin.imports.orders.request import Request

SPELLINGS = [("Köln", "Ko\u0308ln"), ("Ko\u0308ln", "Köln"), ("Bad Ems", "Bad\u00a0Ems"), ("7", "7.0")]


@pytest.mark.parametrize(("known", "spelt"), SPELLINGS)
def test_a_case_and_an_import_of_orders_find_the_node(tmp_path, known, spelt):
    (tmp_path / "case.toml").write_text('model = "hub-median"\nparameters.hubs = 1\n')
    (nodes := tmp_path / "nodes.csv").write_text(f"id,x,y\nA,0,0\nB,3,4\n{known},9,9\n", encoding="utf-8")
    (orders := tmp_path / "demand.csv").write_text(f"from,to,qty\nA,B,1\nB,{spelt},20\n", encoding="utf-8")
    assert twin.load(tmp_path).demand[1, 2] == 20
    assert import_orders(Request([orders], [nodes]), tmp_path / "new").save(tmp_path / "new").case.demand[1, 2] == 20


def test_ids_that_differ_stay_apart():
    assert as_known(["7", "7.0", "07", "koln"], {"7", "7.0", "Köln"}) == ["7", "7.0", "07", "koln"]
