"""Every figure of `summarize` against a plain computation over the trees, one by one."""

import random
import re
from collections import Counter
from copy import copy
from fractions import Fraction
from functools import cache
from itertools import compress
from pathlib import Path
from statistics import mean

import pytest

import plain
from babel_dollo.drawing import labeler
from babel_dollo.likelihood.labeler import LikelihoodLabeler
from babel_dollo.posterior import column_store
from support import attributes, by_clade, dendropy_trees, nexus_matrix, read_tsv

TAXA = list("ABCDEFGH")
SITES = 24
CLADES = {"Pair": {"A", "B"}, "Scattered": {"A", "D", "H"}, "One": {"C"}}


class Sample:
    """One tree with random lengths, so that its tips have different heights."""

    def __init__(self, tree, rng):
        self.tree = tree
        parents, self.clades, _ = plain.flatten(tree)
        lengths = [rng.randint(0, 400) / 8 for _ in parents]
        written = iter(lengths)
        self.newick = plain.newick(tree, lambda: f":{next(written)}")
        depths = [0] * len(parents)
        for node in reversed(range(len(parents) - 1)):
            depths[node] = depths[parents[node]] + lengths[node]
        self.heights = [max(depths) - depth for depth in depths]

    def labeled(self, states):
        """A copy with these states, by site and node."""
        sample = copy(self)
        sample.states, sample.steps = states, [plain.changes(self.tree, each) for each in states]
        return sample


@cache
def simulated():
    rng = random.Random(5)
    shapes = [plain.random_tree(TAXA, rng, most) for most in (2, 2, 2, 2, 3, 4)]
    related = [
        ((("A", "B"), plain.random_tree("CDE", rng)), plain.random_tree("FGH", rng))
        for _ in range(6)
    ]
    samples = [Sample(rng.choice(shapes + related * 2), rng) for _ in range(70)]
    rows = plain.random_rows(TAXA, SITES - 14, rng, "00011?")
    # These sites are born in clades that only some trees have.
    clades = [c for s in samples[14::11] for c in s.clades if 1 < len(c) < 4 and "A" not in c]
    rows = {name: row + "".join("01"[name in c] for c in clades[:12]) for name, row in rows.items()}
    return samples, {name: row + "0" + "01"[name == "A"] for name, row in rows.items()}


def figures(row, *columns):
    return pytest.approx(
        [float(row[column]) if row[column] else -1 for column in columns], rel=1e-8
    )


def spy_on_draws(monkeypatch):
    """A list that fills with each draw's tree and its states, by site and node."""
    seen, draws = [], LikelihoodLabeler.draws

    def spy(self, tree, index, numbers):
        for labels in draws(self, tree, index, numbers):
            seen.append(
                (index, [[at >> site & 1 for at in labels.states] for site in range(SITES)])
            )
            yield labels

    monkeypatch.setattr(LikelihoodLabeler, "draws", spy)
    monkeypatch.setattr(labeler, "_ENOUGH_DRAWS", 80)
    monkeypatch.setattr(labeler, "_ENOUGH_SPREAD_DRAWS", 80)
    return seen


@pytest.fixture(
    params=[
        *(("dollo", rule, target) for rule in ("absent", "unknown") for target in (False, True)),
        ("likelihood", "unknown", True),
    ],
    ids=str,
)
def case(request, run, write, monkeypatch):
    """One sample per labeling; the columns; and the target."""
    model, missing, own_target = request.param
    # So that the stores go through many blocks on disk.
    monkeypatch.setattr(column_store, "_BYTES_IN_MEMORY", 300)
    samples, rows = simulated()
    logs = [write(f"log{at}", "\n".join(s.newick for s in samples[at : at + 35])) for at in (0, 35)]
    thin = 1 if model == "dollo" else 11
    kept = samples[3:35:thin] + samples[38::thin]
    columns = [dict(zip(rows, column)) for column in zip(*rows.values())]
    frequency = Counter(clade for sample in kept for clade in sample.clades)
    trees = [sample.tree for sample in kept]
    target = max(trees, key=lambda tree: plain.credibility(tree, trees))
    options = [f"--clade={name}={','.join(taxa)}" for name, taxa in CLADES.items()]
    options += ["--groups", write("groups", "".join(f"{s + 1},g{s % 3}\n" for s in range(SITES)))]
    options += ["--model", model, "--missing", missing, "--thin", thin, "--show", 3, "--jobs", 1]
    if own_target:
        target = (("A", "B"), ("C", "H", "E", "G"), "D", "F")
        assert frequency[frozenset("CHEG")] == 0
        options += ["--target", write("target", plain.newick(target))]
    draws = spy_on_draws(monkeypatch)
    result = run("summarize", write("data", nexus_matrix(rows)), *logs, *options, "-o", "out")
    assert result.status == 0, result.err
    if model == "dollo":
        labeled = [s.labeled([plain.label(s.tree, c, missing) for c in columns]) for s in kept]
    else:
        labeled = [kept[index].labeled(states) for index, states in draws]
        assert (len(kept), len(labeled)) == (6, 96)
    return labeled, columns, target, missing, result.err


def on_target(samples, target, site, column, missing):
    """Dollo's labeling; or, from draws, each node's more probable state."""
    if "model" not in read_tsv("out/groups.tsv")[0]:
        return plain.label(target, column, missing)
    parents, clades, _ = plain.flatten(target)
    states = [0] * len(clades)
    for node, clade in reversed(list(enumerate(clades))):
        found = [s.states[site][s.clades.index(clade)] for s in samples if clade in s.clades]
        states[node] = int(mean(found) > 0.5) if found else states[parents[node]]
    return states


def test_sites(case):
    samples, columns, target, missing, _ = case
    table = read_tsv("out/sites.tsv")
    target_clades = plain.flatten(target)[1]
    assert [row["site"] for row in table] == [str(site + 1) for site in range(SITES)]
    for site, (row, column) in enumerate(zip(table, columns)):
        ks = [sample.steps[site].count(-1) for sample in samples]
        symbols = list(column.values())
        k = plain.changes(target, on_target(samples, target, site, column, missing)).count(-1)
        gains = mean(sample.steps[site].count(1) for sample in samples)
        assert [symbols.count("1"), symbols.count("?"), k, gains] == figures(
            row, "present", "missing", "k_target", "gains_mean"
        )
        assert list(plain.spread(ks)) == figures(
            row, "k_mean", "k_median", "k_hpd_low", "k_hpd_high"
        )
        fitch = sum(plain.sankoff(sample.tree, column, missing) for sample in samples)
        persistent = sum(k <= 1 for k in ks)
        assert [persistent / len(ks), fitch / len(ks)] == figures(row, "p_persistent", "fitch_mean")

        ages = ("birth_age_median", "birth_age_hpd_low", "birth_age_hpd_high")
        if "1" not in symbols:
            assert {
                row[key] for key in ("birth_node", "birth_clade", "birth_probability", *ages)
            } == {""}
            continue
        births = [(s, plain.birth(s.tree, s.states[site], column, TAXA)) for s in samples]
        clade, times = Counter(sample.clades[node] for sample, node in births).most_common(1)[0]
        node = target_clades.index(clade) + 1 if clade in target_clades else -1
        assert set(row["birth_clade"].split(",")) == clade
        assert [node, times / len(samples)] == figures(row, "birth_node", "birth_probability")
        assert list(plain.spread([sample.heights[node] for sample, node in births])[1:]) == figures(
            row, *ages
        )


def test_nodes_states_and_events(case):
    samples, _, target, _, _ = case
    parents, clades, _ = plain.flatten(target)
    nodes, states = read_tsv("out/nodes.tsv"), read_tsv("out/states.tsv")
    assert [set(row["taxa"].split(",")) for row in nodes] == clades
    assert [row["parent"] for row in nodes] == [str(up + 1) if up else "" for up in parents]
    expected_events = {}
    for number, (clade, row, state_row) in enumerate(zip(clades, nodes, states, strict=True), 1):
        found = [
            (sample, sample.clades.index(clade)) for sample in samples if clade in sample.clades
        ]
        posterior = len(found) / len(samples)
        assert [number, posterior] == figures(row, "node", "posterior")
        if not found:
            assert {row[key] for key in row if key.startswith(("height", "dollo"))} == {""}
            assert set(state_row.values()) == {str(number), ""}
            continue
        heights = plain.spread([sample.heights[node] for sample, node in found])
        assert list(heights[1:]) == figures(
            row, "height_median", "height_hpd_low", "height_hpd_high"
        )
        here = [[site[node] for site in sample.states] for sample, node in found]
        steps = [[site[node] for site in sample.steps] for sample, node in found]
        for name, values, counted in (
            ("present", here, 1),
            ("gains", steps, 1),
            ("losses", steps, -1),
        ):
            average, _, low, high = plain.spread([tree.count(counted) for tree in values])
            assert [average, low, high] == figures(
                row, *(f"dollo_{name}{end}" for end in ("", "_hpd_low", "_hpd_high"))
            )
        presence = [sum(site) / len(found) for site in zip(*here)]
        assert [number, *presence] == figures(state_row, *state_row)
        assert [presence[2]] == figures(row, "dollo_site_3")
        for site, trees in enumerate(zip(*steps), 1):
            for event, step in (("gain", 1), ("loss", -1)):
                if Fraction(trees.count(step), len(found)) >= Fraction(1, 20):
                    expected_events[str(site), event, str(number)] = [
                        trees.count(step) / len(found),
                        posterior,
                    ]
    events = read_tsv("out/events.tsv")
    assert len(events) == len(expected_events)
    assert expected_events == {
        (row["site"], row["event"], row["node"]): figures(row, "probability", "posterior")
        for row in events
    }


def test_clades(case):
    samples, _, target, _, _ = case
    table, nodes = iter(read_tsv("out/clades.tsv")), read_tsv("out/nodes.tsv")

    def ancestor(clades, taxa):
        return next(node for node, clade in enumerate(clades) if taxa <= clade)

    for name, taxa in CLADES.items():
        monophyly = sum(taxa in sample.clades for sample in samples) / len(samples)
        for site in range(SITES):
            row = next(table)
            present = sum(sample.states[site][ancestor(sample.clades, taxa)] for sample in samples)
            assert row["clade"] == name
            assert [site + 1, present / len(samples), monophyly] == figures(
                row, "site", "probability", "posterior"
            )
        assert nodes[ancestor(plain.flatten(target)[1], taxa)]["name"] == (
            "C" if name == "One" else name
        )
    assert not list(table)


def test_groups(case):
    samples, columns, *_ = case
    for first, row in enumerate(read_tsv("out/groups.tsv")):
        ks = [[steps.count(-1) for steps in sample.steps[first::3]] for sample in samples]
        attested = ["1" in column.values() for column in columns[first::3]]
        persistent = mean(k <= 1 for each in ks for k in compress(each, attested))
        average, _, low, high = plain.spread(list(map(sum, ks)))
        assert [average, low, high, persistent] == figures(
            row, "losses_mean", "losses_hpd_low", "losses_hpd_high", "p_persistent"
        )
    assert first == 2


def test_the_tree_agrees_with_the_table(case):
    (tree,) = dendropy_trees("out/summary.tree")
    nodes = by_clade(tree)
    table = read_tsv("out/nodes.tsv")
    assert len(nodes) == len(table)
    for row in table:
        node = nodes[frozenset(row["taxa"].split(","))]
        expected = {
            key: [row[key]] for key in ("node", "posterior", "height_median", "dollo_site_3")
        } | {"dollo_node": [row["node"]]}
        for name in ("height", "dollo_present", "dollo_gains", "dollo_losses"):
            expected[f"{name}_95%_HPD"] = [row[f"{name}_hpd_low"], row[f"{name}_hpd_high"]]
            expected |= {name: [row[name]]} if name in row else {}
        found = {
            key: value if isinstance(value, list) else [value]
            for key, value in attributes(node).items()
        }
        assert {key: list(map(float, values)) for key, values in found.items()} == {
            key: list(map(float, values)) for key, values in expected.items() if values[0]
        }
        if row["height_median"]:
            drawn = float(table[-1]["height_median"]) - node.distance_from_root()
            assert drawn == pytest.approx(float(row["height_median"]), abs=1e-6)
    assert 'branchColorAttribute="dollo_site_3"' in Path("out/summary.tree").read_text()


def test_the_closing_lines(case):
    samples, *_, said = case
    ks = [[steps.count(-1) for steps in sample.steps] for sample in samples]
    average, _, low, high = plain.spread(list(map(sum, ks)))
    attested = [site for site in range(SITES) if 1 in samples[0].steps[site]]
    persistent = sum(tree[site] <= 1 for tree in ks for site in attested) / len(ks) / len(attested)
    worst = max(range(SITES), key=lambda site: sum(tree[site] for tree in ks))
    assert f"Total losses: {average:.1f} (95% HPD {low} to {high})" in said
    if "Total gains" in said:
        gains = mean(sum(steps.count(1) for steps in sample.steps) for sample in samples)
        at_root = mean(sum(states[-1] for states in sample.states) for sample in samples)
        assert re.search(f"Total gains: {gains:.1f} .* the root's {at_root:.1f} sites", said)
    assert f"{persistent:.1%} of {len(attested)} sites" in said
    assert f"(mean k): site_{worst + 1} " in said
    assert "report.html in a browser" in said
