import gzip
from itertools import permutations
from pathlib import Path

import pytest

from babel_dollo import DolloError, read_alignment
from support import CLEAN_K, CLEAN_TREES, DATA_INPUTS, INPUTS, TABLE_INPUTS

EXAMPLES = Path("/usr/share/doc/beast2-mcmc/examples")
DATA = (
    '<data id="d"><sequence taxon="A" value="0101?1"/><sequence taxon="B" value="011000"/></data>'
)
MATRIX = [[0, 1, 0, 1, -1, 1], [0, 1, 1, 0, 0, 0]]


@pytest.fixture
def read(write):
    return lambda body, prolog="": read_alignment(
        write("run.xml", f"{prolog}<beast>{body}</beast>")
    )


FORMS = {
    "text": '<alignment><sequence taxon="A">01 01\n?1</sequence><sequence taxon="B">0110<!-- -->00</sequence></alignment>',
    "inputs": '<x><input name="sequence" taxon="A" value="0101-1"/>'
    '<s spec="beast.base.evolution.alignment.Sequence"><taxon>B</taxon><value>011000</value></s></x>',
    "references": '<sequence id="a" taxon="A" value="0101?1"/>'
    '<data><sequence idref="a"/><sequence taxon="B" value="0, 1, 1, 0, 0, 0,"/></data>',
    "ambiguity": DATA.replace("?", "{01}"),
    "user type": DATA.replace("?", "x").replace(
        "</data>", '<userDataType states="2" codeMap="0=0,1=1,X=0 1"/></data>'
    ),
    "a namespace": DATA.replace('id="d"', 'xmlns="urn:example"'),
    "beside a placeholder": '<data><sequence taxon="A" value="?"/></data>' + DATA,
    "defaults": DATA.replace("0101?1", "$(start=01)$(start)?1"),
    "beast 1": '<taxa><taxon id="A"/><taxon id="B"/></taxa><alignment id="d"><sequence><taxon idref="A"/>'
    '0101-1</sequence><sequence><taxon idref="B"/>\n011000\n</sequence></alignment>',
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_sequences(form, read):
    alignment = read(FORMS[form])
    assert (alignment.taxa, alignment.matrix.tolist()) == (("A", "B"), MATRIX)


def test_entities_and_nested_plates(read):
    plates = """<plate var="a" range="&ends;"><plate var="b" range="$(a):4">
        <data id="p$(a)-$(b)" spec="FilteredAlignment" data="@d" filter="$(a)-$(b)"/></plate></plate>"""
    partitions = read(DATA + plates, '<!DOCTYPE beast [<!ENTITY ends "3,4">]>').partitions
    assert {name: list(columns) for name, columns in partitions.items()} == {
        "d": [0, 1, 2, 3, 4, 5],
        "p3-3": [2],
        "p3-4": [2, 3],
        "p4-4": [3],
    }


@pytest.mark.parametrize(
    ("marks", "columns"),
    [
        ('ascertained="true" excludeto="1"', [1]),
        ('ascertained="true" excludefrom="1" excludeto="4" excludeevery="2"', [2, 4]),
        ('ascertained="true"', []),
        ('excludeto="1"', []),
    ],
)
def test_ascertainment_counts_from_0_within_the_filter(marks, columns, read):
    filters = f'<data id="outer" filter="-" data="@inner" {marks}/><data id="inner" filter="2-" data="@d"/>'
    assert list(read(DATA + filters).ascertainment.nonzero()[0]) == columns


def test_beast_1_patterns(read):
    patterns = """<ascertainedPatterns id="p" from="2" every="2"><alignment idref="d"/>
        <excludePatterns from="1" to="1"/></ascertainedPatterns>"""
    alignment = read(FORMS["beast 1"] + patterns)
    assert list(alignment.partitions["p"]) == [1, 3, 5]
    assert list(alignment.ascertainment.nonzero()[0]) == [0]


def test_taxon_sets_may_hold_sets(read):
    sets = """<taxonset id="one"><taxon id="A"/></taxonset><taxonset id="all"><alignment idref="d"/></taxonset>
        <x id="two" spec="TaxonSet"><taxon idref="one"/><taxon id="B"/></x>"""
    assert read(DATA + sets).taxon_sets == {"one": ("A",), "two": ("B", "A")}


def test_weights_and_absent_taxa_get_warnings(read, caplog):
    alignment = read(DATA + '<data id="e" weights="2"><sequence taxon="B" value="1"/></data>')
    assert alignment.matrix[:, 6].tolist() == [-1, 1]
    assert "weights" in caplog.text
    assert "lacks A" in caplog.text


def test_sequences_of_more_than_10_mb(read):
    row = ("0" + " " * 10) * 1_000_000
    body = f'<data><sequence taxon="A">{row}</sequence><sequence taxon="B" value="{row}"/></data>'
    assert read(body).matrix.shape == (2, 1_000_000)


@pytest.mark.parametrize(
    ("body", "prolog", "message"),
    [
        ("", "", "no alignment"),
        ("<data>", "", "not well-formed"),
        (DATA.replace("011000", "01100"), "", "has 5 sites"),
        (DATA.replace('"B"', '"A"'), "", "more than once"),
        (DATA.replace('taxon="A"', 'taxon="A" uncertain="true"'), "", "probabilities"),
        (
            DATA + '<data id="e" dataType="binary"><sequence taxon="A" value="0l"/></data>',
            "",
            "'l'",
        ),
        (DATA + '<data filter="1-7" data="@d"/>', "", "1 to 6"),
        (DATA + '<data filter="-" data="@none"/>', "", "nothing has that id"),
        (
            DATA + '<data id="a" filter="-" data="@b"/><data id="b" filter="-" data="@a"/>',
            "",
            "itself",
        ),
        (DATA + "<plate/>", "", "var and range"),
        (DATA, '<!DOCTYPE beast [<!ENTITY % p "x">]>', "parameter entity"),
        (DATA, '<!DOCTYPE beast [<!ENTITY a "&b;"><!ENTITY b "&a;">]>', "itself"),
    ],
    ids=range(12),
)
def test_refusals(body, prolog, message, read):
    with pytest.raises(DolloError, match=f"run.xml.*{message}"):
        read(body, prolog)


def test_an_external_dtd_is_not_read(read, write):
    write("rows.dtd", '<!ENTITY row "0101?1">')
    with pytest.raises(DolloError, match="row"):
        read(
            '<data><sequence taxon="A">&row;</sequence></data>',
            '<!DOCTYPE beast SYSTEM "rows.dtd">',
        )


def with_loggers(loggers):
    xml = (INPUTS / "clean.xml").read_text().replace('id="tree"', 'id="Tree.t:words"')
    return xml[: xml.index("<distribution")] + loggers + "</run></beast>"


def logger(name, mode='mode="tree"'):
    return f'<logger fileName="{name}" {mode}><log idref="Tree.t:words"/></logger>'


@pytest.mark.parametrize(
    ("loggers", "log"),
    [
        (logger("$(filebase).trees"), "run[1].trees"),
        (logger("$(filebase)-$(tree).trees"), "run[1]-words.trees"),
        (logger("a.$(seed).trees"), "a.127.trees"),
        (logger("a.trees", mode=""), "a.trees"),
        (logger("C:\\runs\\a.trees"), "a.trees.gz"),
        (logger("a.trees") + logger("b.trees"), "b.trees"),
        ('<logTree fileName="a.trees"/>', "a.trees"),
    ],
)
def test_the_log_is_found(loggers, log, run, write):
    write(log, gzip.compress(CLEAN_TREES.read_bytes()))
    assert run("score", write("run[1].xml", with_loggers(loggers))).k == CLEAN_K


def test_no_log_or_several(run, write):
    xml = write("run.xml", with_loggers(logger("a.$(seed).trees")))
    assert run("score", xml).refused("no tree log", "a.$(seed).trees")
    for seed in (1, 2):
        write(f"a.{seed}.trees", CLEAN_TREES.read_bytes())
    assert run("score", xml).refused("several", "a.1.trees", "a.2.trees")
    assert run("score", write("run.xml", with_loggers(""))).refused("no tree logger")


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="needs Debian's beast2-mcmc-examples")
def test_every_example_of_beast_is_read_or_refused():
    paths = [*EXAMPLES.rglob("*.xml"), *EXAMPLES.rglob("*.xml.gz")]
    assert len(paths) > 50
    unexplained = {}
    for path in paths:
        try:
            assert read_alignment(path).matrix.max() == 1
        except DolloError as error:
            if not any(
                cause in str(error) for cause in ("not binary", "no alignment", "$(sequences)")
            ):
                unexplained[path.name] = str(error)
    assert not unexplained


def test_taxon_sets_from_plates_and_exclusions():
    assert read_alignment(DATA_INPUTS / "plate-taxa.xml").taxon_sets["west"] == ("A", "B", "C")
    assert read_alignment(DATA_INPUTS / "beast1-exclude.xml").taxon_sets["ingroup"] == ("A", "B")


def test_a_taxon_set_that_loses_members(run, write):
    said = run("score", DATA_INPUTS / "plate-taxa.xml", write("log", "((A,B),D);")).err
    assert "west (without C)" in said


def test_what_is_joined_or_left_out_is_said(read, caplog):
    others = DATA.replace('"d"', '"e"') + DATA.replace('"d"', '"old"')
    assert read(f'{DATA}{others}<run><x data="@d"/><y idref="e"/></run>').matrix.shape == (2, 12)
    assert ("joined 2 alignments" in caplog.text, "never uses: old" in caplog.text) == (True, True)


def test_a_filter_that_the_run_never_reaches_has_no_effect(read):
    unused = '<data id="f" filter="1-99" data="@d"/><data id="g" filter="-" data="@d" ascertained="true" excludeto="1"/>'
    assert not read(f'{DATA}{unused}<run data="@d"/>').ascertainment.any()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (DATA.replace("0101?1", "$(a=0)$(a=1)01?1"), "two defaults"),
        (
            DATA.replace("</data>", '<userDataType states="2" codeMap="A=0,1=1"/></data>'),
            "not in the codeMap",
        ),
        (
            DATA.replace(
                "</data>", '<userDataType states="2" codelength="4" codeMap="0101=0"/></data>'
            ),
            "whole codes",
        ),
    ],
)
def test_what_beast_would_refuse(body, message, read):
    with pytest.raises(DolloError, match=message):
        read(body)


def test_the_log_beside_a_copied_xml_wins_over_an_absolute_name(run, write):
    Path("old").mkdir()
    old = write("old/a.trees", (INPUTS / "polytomy.trees").read_bytes())
    xml = write("run.xml", with_loggers(logger(old.resolve())))
    assert len(run("score", xml).k) == 1
    write("a.trees", CLEAN_TREES.read_bytes())
    assert run("score", xml).k == CLEAN_K


def test_values_that_beast_may_have_got_from_its_command_line(run):
    folder = TABLE_INPUTS / "beast"
    assert "assumed the default out=first" in run("score", folder / "dname.xml").err
    assert "assumed" not in run("score", folder / "dname.xml", folder / "second.trees").err
    assert run("score", folder / "dseq.xml", folder / "first.trees").refused("$(sequences)")


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
@pytest.mark.parametrize("third", ["01", "03"])
def test_the_order_of_alignments_does_not_decide_which_are_read(order, third, write):
    def data(name, kind, *rows):
        cells = "".join(f'<sequence taxon="{t}" value="{row}"/>' for t, row in zip("AB", rows))
        return f'<data id="{name}" dataType="{kind}">{cells}</data>'

    parts = [
        data("dna", "nucleotide", "ACGT", "ACGA"),
        data("bones", "standard", "112", "010"),
        data("teeth", "standard", "10", third),
    ]
    part = '<data id="two" spec="FilteredAlignment" data="@bones" filter="1-2"/>'
    path = write("run.xml", f"<beast>{''.join(parts[n] for n in order)}{part}</beast>")
    assert read_alignment(path, partitions="two").matrix.tolist() == [[1, 1], [0, 1]]


@pytest.mark.parametrize(
    "trait",
    [
        '<data id="sail" spec="a.AlignmentFromTrait"/>',
        '<attributePatterns id="sail" attribute="s"/>',
    ],
)
def test_traits_are_named(trait, write, run):
    words = '<data><sequence taxon="A" value="1"/><sequence taxon="B" value="0"/></data>'
    tree, use = write("tree", "(A,B);"), '<attributePatterns idref="sail"/>'
    said = run("score", write("both", f"<beast>{words}{trait}{use}</beast>"), tree).err
    assert "left out traits, which are not read: sail;" in said
    assert run("score", write("alone", f"<beast>{trait}</beast>"), tree).refused("traits", "sail")
