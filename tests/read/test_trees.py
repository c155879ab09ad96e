import pytest

from babel_dollo import DolloError, read_trees
from babel_dollo.read import source
from support import CLEAN_DATA, CLEAN_TREES

TAXA = "begin taxa; taxlabels A B C; end;"


def nexus(body):
    return f"#NEXUS\nbegin trees;\n{body}\nend;\n"


FORMS = {
    "no ;": "((A:1,B:2):3,C:4)",
    "spaces": " ( ( A : 1 ,\n\tB : 2 ) : 3 , C : 4 ) ;",
    "comments anywhere": "[a] [&R] ([b]([c]A[d]:[e]1[f],[g;'] B:2)[h]0.9[i]:3,C[j [k]]:4)[l];[m]",
    "brackets in strings": """((A[&n="a]b;",o='[']:1,B[&h=5",p=O'Neil]:2):3,C[&h=6"]:4);""",
    "exponents": "((A:1.,B:+20E-1):.3e1,C:4.0e+00)root:0;",
    "double quotes": nexus('translate 1 "A", 2 B, 3 \'C\',; tree * "t 1"=((1:1,2:2):3,3:4);'),
    "word keys": nexus("translate x A, A B, B C; TREE t [p = 0.5] = [&W 1] ((x:1,A:2):3,B:4);"),
    "names beside keys": nexus("translate 1 A, 2 B, 3 C; tree t = ((A:1,2:2):3,C:4);"),
    "numbers of the taxa block": f"#NEXUS {TAXA} begin trees; tree t = ((1:1,2:2):3,3:4); end;",
    "Mesquite": nexus("title 'a, (b, c)'; link taxa = t; tree t = ((A:1,B:2):3,C:4);"),
    "after other blocks": "#NEXUS begin paup; tree x = (y,z); end;"
    + nexus("tree t = ((A:1,B:2):3,C:4);"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form, write):
    (tree,) = read_trees(write("log", FORMS[form]))
    assert tree.names == ["A", "B", None, "C", None]
    assert list(tree.parents) == [2, 2, 4, 4, -1]
    assert tree.lengths[:4] == [1, 2, 3, 4]


def test_bare_names_with_apostrophes_and_spaces(write):
    log = nexus("translate 1 K'iche', 2 'Are'are, 3 Old Norse, 4 Hawai'i;\ntree t = ((1,2),(3,4));")
    assert next(read_trees(write("log", log))).taxa == (
        "K'iche'",
        "'Are'are",
        "Old Norse",
        "Hawai'i",
    )
    assert next(read_trees("(K'iche',Old Norse,a#1);")).taxa == ("K'iche'", "Old Norse", "a#1")


def test_logs_joined_end_to_end_keep_their_own_tables(write):
    first = nexus("translate 1 A, 2 B_b, 3 C; tree t = ((1,2),3);")
    second = nexus("translate 1 C, 2 'B b', 3 A; tree t = ((1,2),3);")
    trees = read_trees(write("log", first + second))
    assert [tree.names[:2] for tree in trees] == [["A", "B_b"], ["C", "B_b"]]


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("((A,B),C);\n((A,B),D);", "line 2.*has D and lacks C"),
        ("((A,B),C);\n(A,B);", "lacks C"),
        ("((A,B),C);\n((A,B),C,C);", "more than once: C"),
        ("((A,B),,C);", "no name"),
        ("((A,B),C;", r"more \( than \)"),
        ("(A,B),C;", "comma"),
        ("((A:x,B),C);", "cannot read it"),
        ("((A:1 B:1),C);", "cannot read it"),
        ("((A,B),C)\n((A,C),B)\n((B,C),A)", "do not end with ;"),
        ("((A,B),C);\n((A[,B),C);\n((A,B),C);\n", "never closed"),
        ("((A,(B)#H1),(#H1,C));", "network"),
        ("((A,B),", "incomplete"),
        (nexus("translate 1 A, 2 B; tree t = ((1,2),3);"), "no entry for 3"),
        (nexus("translate 1 A, 1 B; tree t = (1,2);"), "repeats"),
        (nexus("translate 1 A 2 B, 3 C; tree t = (1,3);"), "not a key and a name"),
        (nexus("tree a = (A,B);\ntre b = (A,B);"), "line 4.*expected 'tree"),
        (nexus("tree a = (A,B);\ntree b = (A,\ntree c = (A,B);"), "tree b"),
        (nexus("tree a = (A,B);\nEnd\ntree b = (A,B);"), "expected 'tree"),
        (nexus("tree a (A,B);"), "no ="),
        pytest.param(
            nexus(f"tree {' ' * 100_000}a;"), "no =", id="a pattern could backtrack for ever"
        ),
        (nexus(""), "no trees"),
        ("Iteration\ta\tb\n0\t(A,B);\t(A,B);\n", "one column"),
    ],
)
def test_refusals(log, message, write):
    with pytest.raises(DolloError, match=f"log.*{message}"):
        list(read_trees(write("log", log)))


@pytest.mark.parametrize(
    ("tree", "warned"),
    [
        ("(A,B,(C,D));", True),
        ("[&R](A,B,(C,D));", False),
        ("(A,B,(C,D,E));", True),
        ("((A,B,(C,D)));", True),
        ("(A,B,C,(D,E));", True),
        ("(A,(B,C,D));", False),
        ("(A,(B,C));", False),
    ],
)
def test_trees_that_look_unrooted(tree, warned, caplog):
    read_trees(tree)
    assert ("depend on the root" in caplog.text) == warned


def numbered(count):
    return nexus("".join(f"tree STATE_{number} = (A,B);\n" for number in range(count)))


@pytest.mark.parametrize(
    ("count", "burnin", "thin", "kept"),
    [
        (19, 10, 1, range(1, 19)),
        (9, 10, 1, range(9)),
        (100, 29, 1, range(29, 100)),
        (1000, 0.7, 300, [7, 307, 607, 907]),
        (3, 99.9, 10**30, [2]),
    ],
)
def test_burn_in_rounds_down_in_each_log(count, burnin, thin, kept, write):
    log = write("log", numbered(count))
    trees = read_trees([log, log], burnin=burnin, thin=thin)
    assert [tree.name for tree in trees] == [f"STATE_{number}" for number in kept] * 2


def test_burn_in_trees_are_not_parsed(write):
    log = write("log", numbered(2).replace("(A,B)", "(((", 1))
    assert [tree.name for tree in read_trees(log, burnin=50)] == ["STATE_1"]


def test_a_growing_log_gives_the_trees_it_had_at_the_start(write):
    trees = read_trees(write("log", numbered(3)))
    write("log", numbered(5))
    assert len(list(trees)) == 3
    trees = read_trees(write("log", numbered(3)))
    write("log", numbered(2))
    with pytest.raises(DolloError, match="shorter"):
        list(trees)


def test_it_does_not_matter_where_the_pieces_of_a_file_end(write, monkeypatch):
    tree = """tree t = (('a;b'[&x="];"]:1,B[;[;]]:2),"c;");\n"""
    log = write("log", nexus(tree * 300))
    for size in range(40, 40 + len(tree)):
        monkeypatch.setattr(source, "_CHUNK", size)
        assert [each.taxa for each in read_trees(log, thin=100)] == [("a;b", "B", "c;")] * 3


@pytest.mark.parametrize("kind", ["NeXML", "phyloXML"])
def test_xml_trees_are_named_as_such(kind, run, write):
    from Bio import Phylo

    Phylo.convert(write("tree", "((A,B),C);"), "newick", "tree.xml", kind.lower())
    assert run("score", CLEAN_DATA, "tree.xml").refused(f"a {kind} file")
    assert run("score", "tree.xml", CLEAN_TREES).refused(f"a {kind} file")
    with pytest.raises(DolloError, match=kind):
        read_trees("tree.xml")
