"""LingPy wordlists and CLDF."""

import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from babel_dollo import DolloError, label, read_alignment, summarize
from support import CLDF, CLEAN_DATA, CLEAN_TREES, DATA_INPUTS, call, edit

WORDS = """\
# Wordlist
@author: someone, somewhere
<tre id="one">
((A,B),(C,D));
</tre>

cogid\tId\tIPA\tConcept\tDoculect
#
7\t1\thant\thand\tA
7\t2\t"ai\teye\tA
-7\t3\thɛnd\thand\tB
0\t4\toko\teye\tB
3\t5\truka\thand\tC
7\t6\thand\thand\tC
\t7\t\teye\tC
9\t8\tauga"\teye\tD
"""
MATRIX = {"A": [1, 1, 0, 0], "B": [1, -1, 0, -1], "C": [1, -1, 1, -1], "D": [-1, 0, -1, 1]}


def rows_of(alignment):
    return dict(zip(alignment.taxa, alignment.matrix.tolist()))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lingpy_wordlist(encoding, write):
    alignment = read_alignment(write("words", WORDS.encode(encoding)))
    assert (alignment.site_names, rows_of(alignment)) == (
        ("hand_7", "eye_7", "hand_3", "eye_9"),
        MATRIX,
    )
    assert {name: list(columns) for name, columns in alignment.partitions.items()} == {
        "hand": [0, 2],
        "eye": [1, 3],
    }
    assert alignment.site_notes[0].forms == (("A", "hant"), ("B", "hɛnd"), ("C", "hand"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cogid", "class", "no column titled COGID"),
        ("IPA", "COGID", "two columns"),
        ("3\t5", "3 4\t5", "line 13.*not one cognate set"),
        ("ruka\thand\tC", "ruka\thand\tC\tmore", "line 13"),
        ("ruka\thand", "ruka\t", "line 13.*no concept"),
    ],
)
def test_bad_wordlists(old, new, message, write):
    with pytest.raises(DolloError, match=message):
        read_alignment(write("words", WORDS.replace(old, new)))


@pytest.fixture
def cldf(write):
    return Path(shutil.copytree(CLDF, "cldf"))


@pytest.mark.parametrize(
    "tips",
    [
        "a b c d",
        "Upper_Ash Birch Cedar Dogwood",
        "aaaa1234 bbbb1234 cccc1234 dddd1234",
        "a Birch cccc1234 d",
    ],
)
@pytest.mark.parametrize("path", ["cldf", "cldf/Wordlist-metadata.json", "."])
def test_cldf_by_id_name_or_glottocode(path, tips, cldf):
    alignment = label("(({},{}),({},{}));".format(*tips.split()), path).alignment
    assert alignment.site_names == ("hand_7", "eye_7", "hand_3", "eye_9")
    assert alignment.matrix.tolist() == list(MATRIX.values())
    assert alignment.site_notes[2].forms == ((tips.split()[2], "ruka"),)


def test_cldf_tables_may_be_zipped_and_are_never_overwritten(cldf):
    with zipfile.ZipFile(cldf / "forms.csv.zip", "w") as archive:
        archive.write(cldf / "forms.csv", "forms.csv")
    (cldf / "forms.csv").unlink()
    (cldf / "parameters.csv").rename(cldf / "sites.tsv")
    edit(cldf / "Wordlist-metadata.json", "parameters.csv", "sites.tsv")
    with pytest.raises(DolloError, match="one of the inputs"):
        summarize(cldf, "((a,b),(c,d));").write(cldf)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("languages.csv", "bbbb1234", "aaaa1234", "fits several languages"),
        ("cognates.csv", "1,f1,", "1,f99,", "not a form"),
        (
            "Wordlist-metadata.json",
            '"forms.csv"',
            '"http://localhost/forms.csv"',
            "only local files",
        ),
        ("Wordlist-metadata.json", '"forms.csv"', '"absent.csv"', "not beside it"),
        ("Wordlist-metadata.json", "#FormTable", "#ExampleTable", "no forms, values or matrix"),
        ("Wordlist-metadata.json", '"tables"', '"tables', "cannot be read as CLDF"),
    ],
)
def test_bad_cldf(file, old, new, message, cldf):
    edit(cldf / file, old, new)
    with pytest.raises(DolloError, match=message):
        label("((aaaa1234,b),(c,d));", cldf)


def test_other_json_and_other_folders(run, write):
    tree = DATA_INPUTS / "four.nwk"
    assert run("score", write("x.json", json.dumps({"a": 1})), tree).refused("not the metadata")
    assert run("score", ".", tree).refused("no CLDF metadata")


def test_other_formats_do_not_load_these_readers():
    done = call(
        sys.executable, "-X", "importtime", "-m", "babel_dollo", "score", CLEAN_DATA, CLEAN_TREES
    )
    assert [name for name in ("numpy", "pycldf", "csvw", "calamine") if name in done.stderr] == [
        "numpy"
    ]


def test_concepts_that_are_spelled_in_two_ways(write, caplog):
    text = (
        WORDS.replace("hand\tA", "he\u0301\tA")
        .replace("\thand\tB", "\thé\tB")
        .replace("eye\tD", "Eye\tD")
    )
    assert list(read_alignment(write("words", text)).partitions) == ["hé", "eye", "hand", "Eye"]
    assert "kept apart: eye, Eye" in caplog.text


PLAIN = (
    "ID\tDOCULECT\tCONCEPT\tNOTE\tCOGID\n1\tA\thand\t{}\t1\n2\tB\thand\t{}\t2\n3\tC\thand\t\t1\n"
)


@pytest.mark.parametrize(
    "notes", [('"ma', 'lo"'), ('"m a', '"l o'), ('"two\nlines"', "x"), ('"a ""b"""', '"')]
)
def test_a_quote_is_a_stress_mark_unless_it_encloses_a_cell(notes, write):
    alignment = read_alignment(write("words", PLAIN.format(*notes)))
    assert rows_of(alignment) == {"A": [1, 0], "B": [0, 1], "C": [1, 0]}


def test_a_wordlist_as_r_quotes_it_and_as_cat_joins_it(write):
    quoted = re.sub(r"[A-Za-z]+", r'"\g<0>"', PLAIN.format("x", "y"))
    text = quoted + quoted.replace("hand", "eye")
    assert read_alignment(write("words", text)).site_names == ("hand_1", "hand_2", "eye_1", "eye_2")
    assert read_alignment("words", skip="hand,C").matrix.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("path", ["cldf", "cldf/forms.csv"])
def test_cldf_without_its_metadata(path, cldf):
    (cldf / "Wordlist-metadata.json").unlink()
    edit(cldf / "forms.csv", "Variety,Meaning,Word", "Language_ID,Parameter_ID,Form")
    alignment = label("((Upper_Ash,Birch),(Cedar,Dogwood));", path).alignment
    assert alignment.site_names == ("hand_7", "eye_7", "hand_3", "eye_9")
    assert alignment.matrix.tolist() == list(MATRIX.values())


VALUES = {"has": "10?1", "order": "123 ", "never": "0000"}


def structure(write, with_codes):
    rows = [
        f"{f}{t},{t},{f},{v},{f + v if with_codes else ''}\n"
        for f, values in VALUES.items()
        for t, v in zip("ABCD", values)
        if v != " "
    ]
    return write("values.csv", "ID,Language_ID,Parameter_ID,Value,Code_ID\n" + "".join(rows))


def test_features_with_other_codes_get_one_site_per_code(write, caplog):
    alignment = read_alignment(structure(write, with_codes=True))
    assert dict(zip(alignment.site_names, alignment.matrix.T.tolist())) == {
        "has": [1, 0, -1, 1],
        "order_1": [1, 0, 0, -1],
        "order_2": [0, 1, 0, -1],
        "order_3": [0, 0, 1, -1],
        "never": [0, 0, 0, 0],
    }
    assert "each code becomes a site: order" in caplog.text
    assert read_alignment("values.csv", binarize=True).site_names == tuple(VALUES)


def test_values_that_are_no_declared_codes_are_refused(run, write):
    files = [structure(write, with_codes=False), DATA_INPUTS / "four.nwk"]
    assert run("score", *files).refused("--skip order", "--multistate", "line 7")
    assert run("score", *files, "--skip", "order").names == ["has", "never"]


def test_a_dash_among_the_codes_may_be_absence(run, write):
    rows = "".join(f"{taxon},f,{value},f{value}\n" for taxon, value in zip("ABCD", "+–+–"))
    write("parameters.csv", 'ID,Name\nf,"' + "a long; story\n" * 300 + '"\n')
    files = [
        write("values.csv", "Language_ID,Parameter_ID,Value,Code_ID\n" + rows),
        DATA_INPUTS / "four.nwk",
    ]
    assert run("score", *files).refused("--absent –", "--unknown –")
    assert run("score", *files, "--present", "+", "--absent", "–").k == [[2]]


def test_a_cldf_value_is_kept_where_it_is_not_the_form(write):
    rows = "1,A,x,lang,l.a.ng,7\n2,B,x,ti,ti,7\n3,C,x,,u,8\n"
    write("forms.csv", "ID,Language_ID,Parameter_ID,Value,Form,Cognateset_ID\n" + rows)
    notes = read_alignment("forms.csv").site_notes
    assert [note.spellings for note in notes] == [(("A", "lang"),), ()]
