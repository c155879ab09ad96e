"""The same files, as other systems save them."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from support import CLEAN_DATA, CLEAN_K, CLEAN_TREES, COMMAND, INPUTS, call, needs_posix


def zipped(*contents, names=("a", "b")):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in zip(names, contents):
            archive.writestr(name, content)
    return buffer.getvalue()


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-le, no mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be, no mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped(text),
    "zip from macOS": lambda text: zipped(text, "fork", names=["a", "__MACOSX/._a"]),
    "gzip in a zip": lambda text: zipped(gzip.compress(text.encode())),
}


def accented(name):
    return (INPUTS / name).read_text(encoding="utf-8-sig").replace("Cedar", "Cèdré")


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize(
    "name", ["clean.xml", "clean.nex", "clean.fasta", "clean.phy", "columns.csv"]
)
def test_data(name, how, run, write):
    data, trees = write("data", SAVED[how](accented(name))), write("log", accented("clean.trees"))
    assert run("score", data, trees).k == CLEAN_K


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", ["comments.trees", "wrapped.nwk", "revbayes.trees"])
def test_trees(name, how, run, write):
    data, trees = write("data", accented("clean.nex")), write("log", SAVED[how](accented(name)))
    assert run("score", data, trees).k == CLEAN_K


def test_an_xml_is_read_in_the_encoding_it_declares(run, write):
    xml = accented("clean.xml").replace("Cèdré", "Кедр").replace("UTF-8", "KOI8-R")
    trees = write("log", accented("clean.trees").replace("Cèdré", "Кедр"))
    assert run("score", write("data", xml.encode("koi8-r")), trees).k == CLEAN_K


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (gzip.compress(CLEAN_DATA.read_bytes())[:-20], "cut short"),
        (zipped("x", "y"), "2 files"),
        (zipped("x", names=["[Content_Types].xml"]), "CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
    ],
    ids=range(5),
)
def test_unreadable_files(content, cause, run, write):
    assert run("score", write("data.bin", content), CLEAN_TREES).refused("data.bin", cause)


def test_absent_files_and_folders(run, tmp_path):
    assert run("score", "nothing.nex", CLEAN_TREES).refused("cannot read nothing.nex")
    assert run("score", CLEAN_DATA, tmp_path).refused("is a folder")
    assert run("score", "-", "-").refused("only one")


def test_standard_input_with_burn_in():
    done = call(*COMMAND, "score", CLEAN_DATA, "-", "--burnin", 50, input=CLEAN_TREES.read_text())
    assert done.stdout.splitlines()[1:] == ["1000\t22\t" + "\t".join(map(str, CLEAN_K[1]))]


@needs_posix
def test_a_pipe_named_as_a_file():
    done = call(
        *COMMAND, "score", "/dev/stdin", CLEAN_TREES, "--total-only", input=CLEAN_DATA.read_text()
    )
    assert done.stdout == "Sample\tdollo_k\n0\t23\n1000\t22\n"
