"""The HIPSTR target, against every tree that the sample's splits can build."""

import math
import random
from itertools import product
from pathlib import Path

import pytest

import plain
from babel_dollo import read_trees, summarize
from support import CLEAN_DATA, CLEAN_TREES, CORPUS, needs_corpus


def hipstr(trees, names, **options):
    rows = {name: "01"[number % 2] for number, name in enumerate(names)}
    return summarize(rows, trees, topology="hipstr", burnin=0, **options)


def nested(tree):
    nodes = []
    for name, children in zip(tree.names, tree.children):
        nodes.append(name or tuple(nodes[child] for child in children))
    return nodes[-1]


def clade(node):
    return frozenset(plain.taxa(node))


def splits_of(node):
    if isinstance(node, str):
        return set()
    return {frozenset(map(clade, node))}.union(*map(splits_of, node))


def buildable(taxa, splits):
    if len(taxa) == 1:
        return list(taxa)
    own = [split for split in splits if frozenset().union(*split) == taxa]
    return [t for split in own for t in product(*(buildable(part, splits) for part in split))]


def similar_trees(seed, most_children):
    """Each has the usual shape in one half, so the best tree is often not in the sample."""
    rng = random.Random(seed)

    def shape(names):
        return plain.random_tree(names, rng, most_children)

    left, right = shape("ABCD"), shape("EFGH")
    trees = [tree for _ in range(2) for tree in ((left, shape("EFGH")), (shape("ABCD"), right))]
    return [*trees, shape("ABCDEFGH"), shape("ABCDEFGH")]


@pytest.mark.parametrize("most_children", [2, 4])
def test_against_enumeration(most_children):
    beats_the_sample = 0
    for seed in range(25):
        trees = similar_trees(seed, most_children)
        splits = set().union(*map(splits_of, trees))
        found = nested(hipstr(list(map(plain.newick, trees)), "ABCDEFGH").target)
        best = max(plain.credibility(t, trees) for t in buildable(frozenset("ABCDEFGH"), splits))
        assert (plain.credibility(found, trees), splits_of(found) <= splits) == (best, True)
        beats_the_sample += best > max(plain.credibility(tree, trees) for tree in trees)
    assert beats_the_sample > 2


@pytest.mark.parametrize("seed", range(20))
def test_the_product_of_uneven_frequencies(seed):
    rng = random.Random(seed)
    shapes = [plain.random_tree("ABCDEF", rng) for _ in range(12)]
    trees = [shape for shape in shapes for _ in range(rng.choice([1, 1, 3, 4]))]
    found = nested(hipstr(list(map(plain.newick, trees)), "ABCDEF").target)
    rivals = buildable(frozenset("ABCDEF"), set().union(*map(splits_of, trees)))
    assert plain.credibility(found, trees) == max(plain.credibility(t, trees) for t in rivals)


@pytest.mark.parametrize("seed", range(10))
def test_ties_do_not_depend_on_any_order(seed, write):
    def mirrored(node):
        return node if isinstance(node, str) else tuple(map(mirrored, node[::-1]))

    rng = random.Random(seed)
    trees = [plain.random_tree("ABCDEF", rng, 3) for _ in range(4)]
    logs = [write(f"log{n}", plain.newick(mirrored(tree))) for n, tree in enumerate(trees[::-1])]
    one, other = hipstr(list(map(plain.newick, trees)), "ABCDEF"), hipstr(logs, "FEDCBA")
    assert nested(one.target) == nested(other.target)


def test_sampled_ancestors_rooting_and_pruning():
    trees = ["((((B:1,C:1):1)A:1,D:3):1,(E:2,F:2):2);"] * 2
    trees += ["((((A:1,C:1):1,B:2):1,(F:2,D:2):1):1,E:4);"]
    found = hipstr(trees, "ABCDEF", outgroup="E", drop="F", heights="ca")
    assert nested(found.target) == ((("A", ("B", "C")), "D"), "E")
    assert list(found.nodes["posterior"] * 3) == [3, 3, 3, 2, 3, 3, 3, 3, 3]


@pytest.mark.parametrize("tree", ["(A);", "(A,B);", "(A,B,C);"])
def test_tiny_trees(tree):
    (parsed,) = read_trees(tree)
    assert hipstr([tree] * 2, parsed.taxa).target.taxa == parsed.taxa


def test_the_command(run, write):
    command = ["summarize", CLEAN_DATA, CLEAN_TREES, "--topology", "hipstr", "-o", "out"]
    assert run(*command, "--model", "likelihood", "--draws", 16, "--jobs", 2).status == 0
    assert "topology=hipstr" in Path("out/summary.tree").read_text()
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert ("HIPSTR tree (Baele et al. 2025" in report, "--topology hipstr" in report) == (1, 1)
    assert run(*command, "--heights", "keep").refused("no lengths of its own")
    assert run(*command, "--target", CLEAN_TREES).refused("not both")


@pytest.mark.parametrize(("trees", "is_warned"), [(10, False), (11, True)])
def test_weak_clades_of_the_default_target(trees, is_warned):
    pairs = [(one, other) for one in "ABCDEF" for other in "ABCDEF" if one < other][:trees]
    log = [plain.newick((pair, *(t for t in "ABCDEF" if t not in pair))) for pair in pairs]
    said = " ".join(summarize(dict(zip("ABCDEF", "110000")), log, burnin=0).warnings)
    assert ("has 1 clade that under a tenth" in said) == ("hipstr" in said) == is_warned
    said = " ".join(
        summarize(dict(zip("ABCDEF", "110000")), log, burnin=0, topology="hipstr").warnings
    )
    assert ("has 1 clade that under a tenth" in said, "hipstr" in said) == (is_warned, False)


def test_equal_products_tie_however_their_logarithms_round():
    """Repeating the log changes no product's rank."""
    rng = random.Random(17)
    log = [plain.newick(plain.random_tree("ABCDE", rng)) for _ in range(12)]
    rows = dict.fromkeys("ABCDE", "1")
    found = {
        tuple(summarize(rows, log * times, burnin=0, topology="hipstr").nodes["taxa"])
        for times in range(1, 8)
    }
    assert len(found) == 1


@needs_corpus
def test_the_bantu_posterior():
    files = [next((CORPUS / "bantu-bayesphylo").glob(name)) for name in ("*.nex", "*.gz")]
    found = summarize(*files, sites=1, allow_missing_taxa=True, topology="hipstr")
    support = found.nodes["posterior"]
    assert (round(sum(map(math.log, support)), 1), round(min(support) * 90)) == (-87.3, 23)
