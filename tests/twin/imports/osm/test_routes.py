"""Routes against sums by hand, against a plain search, and against OSRM."""

import heapq
from collections import defaultdict
from itertools import pairwise, product
from math import dist, inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks import streets as benchmark
from tests.streets import ROUND_THE_BLOCK, SQUARE, imported, one_way_block, osm_xml
from twin.imports.osm.extract import read_extract
from twin.imports.osm.graph import Graph
from twin.imports.osm.importer import import_osm
from twin.imports.osm.network import Network
from twin.imports.osm.restrictions import forbidden_sequences
from twin.imports.osm.search import best_routes
from twin.imports.osm.travellers import Driver
from twin.imports.revision import case_in

DATA = Path(__file__).parents[5] / "shared/data/streets"


def km(case, table="distances"):
    return case.matrix(table, "distance").round(3).tolist()


def test_places_lie_between_nodes_and_only_walkers_go_against_the_traffic(tmp_path):
    case = one_way_block(tmp_path, "micro-hubs")
    assert km(case) == km(case, "rides") == [[0, 0.2, 0.8], [1.2, 0, 0.6], [0.6, 0.8, 0]]
    assert km(case, "walks") == [[0, 0.2, 0.6], [0.2, 0, 0.6], [0.6, 0.6, 0]]
    minutes = [case.matrix(table, "minutes")[1, 2] for table in ("distances", "walks", "rides")]
    assert minutes == pytest.approx([60 * 0.6 / kmh for kmh in (25, 5, 15)], abs=1e-3)


def test_a_bollard_stops_vans_and_not_carts(tmp_path):
    xml = osm_xml(SQUARE | {5: (2, 0)}, {1: ([1, 5, 2], {})} | ROUND_THE_BLOCK, node_tags={5: {"barrier": "bollard"}})
    case = imported(tmp_path, xml, [(1, 0), (3, 0), (2, 3)]).case
    assert (km(case)[0][1], km(case, "walks")[0][1]) == (1.2, 0.2)


def test_a_street_for_local_traffic_is_no_short_cut_but_serves_its_own_places(tmp_path):
    xml = osm_xml(SQUARE, {1: ([1, 2], {"access": "destination"})} | ROUND_THE_BLOCK)
    case = imported(tmp_path, xml, [(0, 1), (4, 1), (2, 0)], "vrptw").case
    assert km(case)[0] == [0, 0.8, 0.3]
    assert case.matrix("distances", "minutes")[0, 2] == pytest.approx(60 * 0.3 / 25, abs=1e-3)


@pytest.mark.parametrize(("keeps_left", "delays"), [(False, [5.4, 2.1, 0]), (True, [2.1, 5.4, 0])])
def test_the_turn_across_the_traffic_takes_longest(tmp_path, keeps_left, delays):
    arms = {1: (0, -1), 2: (-1, 0), 3: (1, 0), 4: (0, 1)}
    xml = osm_xml(arms | {5: (0, 0)}, {1: ([1, 5, 4], {}), 2: ([2, 5, 3], {})})
    case = imported(tmp_path, xml, list(arms.values()), "vrptw", driver=Driver(keeps_left=keeps_left)).case
    assert 60 * case.matrix("distances", "minutes")[0, 1:] - 3600 * 0.2 / 25 == pytest.approx(delays, abs=0.05)


def test_a_ferry_takes_its_duration(tmp_path):
    ferry = {"highway": None, "route": "ferry", "motorcar": "yes", "duration": "0:10"}
    xml = osm_xml(SQUARE, {1: ([1, 2], {}), 2: ([2, 3], ferry), 3: ([3, 4], {})})
    case = imported(tmp_path, xml, [(4, 0), (4, 3)], "vrptw").case
    assert case.matrix("distances", "minutes")[0, 1] == pytest.approx(10)


def random_town(seed):
    """A ragged grid in which each block is a way. Each restriction is a rule and the nodes that it runs along."""
    rng, side = np.random.default_rng(seed), 4
    nodes = {1 + n: tuple(np.add(at, rng.uniform(-0.3, 0.3, 2))) for n, at in enumerate(product(range(side), repeat=2))}
    blocks = [(n, n + side) for n in nodes if n + side in nodes] + [(n, n + 1) for n in nodes if n % side]
    ways, way_of, exits = {}, {}, defaultdict(list)
    for way, (a, b) in enumerate(blocks, 1):
        oneway = str(rng.choice(["no", "yes", "-1"], p=[0.7, 0.15, 0.15]))
        ways[way], way_of[a, b], way_of[b, a] = ([a, b], {"oneway": oneway}), way, way
        exits[a] += [b] * (oneway != "-1")
        exits[b] += [a] * (oneway != "yes")
    rules, relations = [], []
    for _ in range(14):
        path = [int(rng.choice(list(nodes)))]
        for _ in range(rng.integers(2, 5)):
            if onward := [node for node in exits[path[-1]] if node not in path]:
                path.append(int(rng.choice(onward)))
        if len(path) > 2:
            rules.append((rule := str(rng.choice(["no", "only"], p=[0.8, 0.2])), tuple(path)))
            came, *via, goes = (way_of[pair] for pair in pairwise(path))
            relations.append((came, via[::-1] or path[1], goes, {"restriction": f"{rule}_left_turn"}))
    return nodes, exits, rules, osm_xml(nodes, ways, relations)


def plain_seconds(nodes, exits, rules, start):
    """Dijkstra's method on the last five nodes passed, which is as many as any rule spans."""

    def breaks(trail, rule, path):
        if rule == "no":
            return trail[-len(path) :] == path
        return any(trail[-n - 1 : -1] == path[:n] and trail[-1] != path[n] for n in range(2, len(path)))

    best, seen, heap = {}, set(), [(0.0, (start,))]
    while heap:
        seconds, trail = heapq.heappop(heap)
        if trail not in seen:
            seen.add(trail)
            best.setdefault(here := trail[-1], seconds)
            for there in exits[here]:
                back, longer = trail[-2:-1] == (there,), (*trail[-4:], there)
                if not (back and len(exits[here]) > 1) and not any(breaks(longer, *rule) for rule in rules):
                    heapq.heappush(heap, (seconds + 20 * back + dist(nodes[here], nodes[there]) * 360 / 25, longer))
    return [best.get(node, inf) for node in nodes]


@pytest.mark.parametrize("seed", range(25))
def test_restrictions_give_what_a_plain_search_gives(tmp_path, seed):
    nodes, exits, rules, xml = random_town(seed)
    (tmp_path / "town.osm").write_text(xml)
    extract = read_extract(tmp_path / "town.osm")
    network = Network.of(extract, Driver())
    ends = [int(np.flatnonzero((network.starts == n) | (network.ends == n))[0]) for n in range(len(nodes))]
    network = network.with_places(np.array(ends), (network.ends[ends] == np.arange(len(nodes))).astype(float))
    graph = Graph.of(network, forbidden_sequences(extract, network, Driver()), np.zeros(361))
    alike = np.zeros((len(nodes),) * 2, np.int64)
    found = np.nan_to_num(best_routes(graph, alike, alike == 0).seconds, nan=inf)
    expected = np.array([plain_seconds(nodes, exits, rules, start) for start in nodes])
    assert found == pytest.approx(expected, abs=0.1)
    assert (expected > np.array([plain_seconds(nodes, exits, [], start) for start in nodes]) + 1).any()


def test_a_bike_cannot_dodge_a_restriction_by_turning_round_at_a_place(tmp_path):
    nodes = SQUARE | {5: (6, 0), 6: (4, -5)}
    ways = {1: ([1, 2], {}), 5: ([2, 5], {}), 6: ([2, 6], {})} | ROUND_THE_BLOCK
    xml = osm_xml(nodes, ways, [(1, 2, 2, {"restriction": "no_left_turn"})])
    case = imported(tmp_path, xml, [(3, 0), (4, 1), (4.5, 0)]).case
    assert [km(case, table)[0][1] for table in ("distances", "rides", "walks")] == [0.6, 0.6, 0.2]


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the extracts in ../shared")
@pytest.mark.parametrize("extract", benchmark.EXTRACTS)
def test_real_streets_agree_with_osrm(tmp_path, extract):
    benchmark.write_case(folder := tmp_path / "case", pd.read_csv(DATA / f"{extract}-places.csv"), "micro-hubs")
    case = import_osm(DATA / f"{extract}.osm.pbf", case_in(folder)).save(folder).case
    for profile, measure, errors in benchmark.errors(DATA, extract, case):
        median, high = np.quantile(errors, [0.5, 0.9])
        assert (median <= 0.02 and high <= 0.15) == (measure != "straight"), (profile, measure)
