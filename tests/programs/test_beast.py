"""BEAST's own answers: how it reads an XML, and what its LogAnalyser makes of our scores."""

import re

import pytest

from babel_dollo import read_alignment, summarize
from beast_jars import JARS, write_services
from support import CORPUS, DATA_INPUTS, EXAMPLE, call, needs, needs_corpus

pytestmark = needs("beast2-mcmc", "java", "javac")

# Prints the sites, ascertainment columns and taxon sets of the objects that BEAST builds.
DUMP = """
import java.util.*;
import beast.base.core.BEASTInterface;
import beast.base.evolution.alignment.*;

public class Dump {
    public static void main(String[] args) throws Exception {
        beast.pkgmgmt.BEASTClassLoader.addServices("services.xml");
        for (String file : args) dump(file);
        System.exit(0);
    }

    static void dump(String file) throws Exception {
        System.out.println("FILE");
        Deque<BEASTInterface> waiting = new ArrayDeque<>();
        Set<BEASTInterface> seen = new HashSet<>();
        waiting.add(new beast.base.parser.XMLParser().parseFile(new java.io.File(file)));
        while (!waiting.isEmpty()) {
            BEASTInterface object = waiting.pop();
            if (!seen.add(object)) continue;
            waiting.addAll(object.listActiveBEASTObjects());
            if (object.getID() == null) continue;
            if (object instanceof TaxonSet set) System.out.println("SET " + set.getID() + " " + String.join(",", set.asStringList()));
            if (object instanceof Alignment data) for (String taxon : data.getTaxaNames()) {
                StringBuilder row = new StringBuilder();
                for (int site = 0; site < data.getSiteCount(); site++) {
                    int[] states = data.getDataType().getStatesForCode(data.getPattern(data.getTaxonIndex(taxon), data.getPatternIndex(site)));
                    row.append(states.length == 1 ? "" + states[0] : "?");
                }
                System.out.println("ROW " + data.getID() + " " + taxon + " " + row);
            }
        }
    }
}"""
PLAIN = (DATA_INPUTS / "plate-taxa.xml").read_text()
DATA = re.search(r'<data id="d".*?</data>', PLAIN)[0]
LIKELIHOOD = '<distribution id="l" '
XMLS = {
    path.name: path.read_text() for path in DATA_INPUTS.glob("*.xml") if "beast1" not in path.name
} | {
    "attributes": PLAIN.replace(
        DATA, '<data id="d" dataType="binary" A="01101" B="01?10" C="00111" D="11001"/>'
    ),
    "a default in a comment": PLAIN.replace(
        DATA, "<!-- $(row=0110110110) -->" + DATA.replace("0110110110", "$(row)")
    ),
    "a reversed code map": PLAIN.replace(' dataType="binary"', "").replace(
        "</data>",
        '<userDataType spec="UserDataType" states="2" codelength="1" codeMap="0=1,1=0,?=0 1"/></data>',
        1,
    ),
    "a plate inside a sequence": PLAIN.replace(
        '<sequence taxon="A" value="0110110110"/>',
        '<sequence taxon="A">0<plate var="n" range="1:3">110</plate></sequence>',
    ),
    "repeated sequences": re.sub(
        r'<sequence taxon="(\w)"', r'<sequence id="s\1" taxon="\1"', PLAIN
    ).replace(
        LIKELIHOOD,
        '<distribution spec="TreeLikelihood" tree="@Tree.t:x" siteModel="@sm"><data id="again" spec="Alignment" dataType="binary">'
        + "".join(f'<sequence idref="s{taxon}"/>' for taxon in "ABCD")
        + f"</data></distribution>{LIKELIHOOD}",
    ),
}


@pytest.fixture(scope="module")
def dumps(tmp_path_factory):
    """Each XML's file and what BEAST prints for it. One process reads them all."""
    folder = tmp_path_factory.mktemp("dumps")
    write_services(folder)
    (folder / "Dump.java").write_text(DUMP)
    files = [folder / f"{number}.xml" for number in range(len(XMLS))]
    for file, text in zip(files, XMLS.values()):
        file.write_text(text)
    printed = call("java", "-cp", JARS, "Dump.java", *files, cwd=folder).stdout
    return dict(zip(XMLS, zip(files, printed.split("FILE\n")[1:], strict=True)))


@pytest.mark.parametrize("name", sorted(XMLS))
def test_an_xml_is_read_as_beast_reads_it(name, dumps):
    file, printed = dumps[name]
    lines = printed.splitlines()
    theirs = {
        tuple(line.split()[1:3]): line.split()[3] for line in lines if line.startswith("ROW ")
    }
    sets = {
        line.split()[1]: set(line.split()[2].split(","))
        for line in lines
        if line.startswith("SET ")
    }
    alignment = read_alignment(file)
    ours = {
        (partition, taxon): "".join("01?"[state] for state in row[columns])
        for partition, columns in alignment.partitions.items()
        for taxon, row in zip(alignment.taxa, alignment.matrix)
    }
    assert (ours, len(theirs["d", "A"])) == (theirs, len(alignment.site_names))
    assert {name: set(members) for name, members in alignment.taxon_sets.items()} == sets


def log_analyser_ess(table):
    done = call(
        "java", "-cp", JARS, "beastfx.app.tools.LogAnalyser", "-b", 0, "-t", "dollo_k", table
    )
    header, row = [
        line.split() for line in done.stdout.splitlines() if line.startswith(("item", "dollo_k"))
    ]
    return float(row[header.index("ESS")])


@pytest.mark.parametrize(
    ("data", "burnin"),
    [
        (EXAMPLE, 10),
        pytest.param(CORPUS / "cpacific" / "cpacific.xml", 10, marks=needs_corpus),
        pytest.param(CORPUS / "cpacific" / "cpacific.xml", 40, marks=needs_corpus),
    ],
)
def test_the_ess_is_log_analysers(data, burnin, run, write):
    log = data.with_suffix(".trees")
    run("score", data, log, "--burnin", burnin, "--total-only", "-o", "scores.log")
    assert summarize(data, log, burnin=burnin).ess == pytest.approx(
        log_analyser_ess("scores.log"), rel=1e-5
    )
