"""Runs that BEAST makes here, with models and spellings that the stored runs lack."""

import re

import pytest

from beast_jars import JARS, write_services
from support import RUNS, call, needs

pytestmark = needs("beast2-mcmc", "java", "javac")

RUN = """
public class Run {
    public static void main(String[] args) throws Exception {
        beast.pkgmgmt.BEASTClassLoader.addServices("services.xml");
        for (String file : args) {
            beast.base.util.Randomizer.setSeed(1);
            var run = new beast.base.parser.XMLParser().parseFile(new java.io.File(file));
            run.setStateFile(file + ".state", false);
            run.run();
        }
        System.exit(0);
    }
}"""
COVARION, HIDDEN = (
    'spec="BinaryCovarion"',
    '<parameter name="hfrequencies" estimate="false" dimension="2">0.5 0.5</parameter>',
)
FREQUENCIES = '<frequencies spec="Frequencies" frequencies="@freqParameter.s:words"/>'
TREE_LOGGER = 'spec="TreeWithMetaDataLogger"'
# Each is a stored run, and pairs of a pattern and what replaces it.
CASES = {
    "unequal hidden frequencies": ("covarion", "0.5 0.5", "0.3 0.7"),
    "reversible": ("covarion", COVARION, COVARION + ' mode="REVERSIBLE"', "0.5 0.5", "0.3 0.7"),
    "Tuffley and Steel": (
        "covarion-relaxed",
        *(COVARION, COVARION + ' mode="TUFFLEYSTEEL"', HIDDEN, ""),
        *(r'(id="bcov_s.s:words" name="stateNode" dimension=)"1"', r'\1"2"'),
    ),
    "no ambiguities": ("covarion-relaxed", ' useAmbiguities="true"', ""),
    "threads": ("covarion", '"TreeLikelihood"', '"ThreadedTreeLikelihood"'),
    "unequal rates": ("ctmc", "1.0 1.0", "0.4 1.7"),
    "counted frequencies": ("ctmc", FREQUENCIES, '<frequencies spec="Frequencies" data="@orgdata.words"/>'),
    "equal frequencies": ("ctmc", FREQUENCIES, '<frequencies spec="Frequencies" data="@lexicon" estimate="false"/>'),
    "root frequencies": ("ctmc", "<siteModel ", '<rootFrequencies spec="Frequencies" frequencies="0.6 0.4"/><siteModel '),
    "stripped": ("ctmc", 'ascertained="true" excludeto="1"', 'strip="true"'),
    "a site like the ascertainment column": ("ctmc", r'(<sequence [^>]*value=")(.).', r"\1\2\2"),
    "no ascertainment": ("ctmc", 'ascertained="true" excludeto="1"', ""),
    "a parameter with no operator": ("ctmc", r'<operator [^>]*@gammaShape[^>]*>|<log idref="gammaShape[^>]*>', ""),
    "keys": ("ctmc", 'id="freqParameter.s:words"', 'id="freqParameter.s:words" keys="no yes"'),
    "a strict clock in substitutions": ("covarion", TREE_LOGGER, TREE_LOGGER + ' branchratemodel="@Clock.c:words" substitutions="true"'),
    "one partition with its own model and clock": (
        "covarion",
        *(r'(treeLikelihood.ear" [^>]*) branchRateModel="[^"]*"', r"\1"),
        *(r'(data="@ear"[^>]*><userDataType spec="[\w.]*)TwoStateCovarion', r"\1Binary"),
        r'(id="SiteModel.s:ear" spec="SiteModel") substModel="[^"]*"([^>]*)/>',
        r'\1\2 gammaCategoryCount="3" shape="0.7"><substModel spec="GeneralSubstitutionModel" rates="1 1">'
        r'<frequencies spec="Frequencies" frequencies="0.8 0.2"/></substModel></siteModel>',
    ),
    "names that begin alike": ("covarion", r'([.:@"])(ash|bird|blood|bone|dog|ear|egg|eye|fire|fish|foot|hand)"', r'\1the_\2"'),
    "a plate": ("covarion", r'(?:<log idref="mutationRate.s:b\w+"/>\s*)+', '<plate var="n" range="bird,blood,bone"><log idref="mutationRate.s:$(n)"/></plate>'),
}  # fmt: skip


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    write_services(folder)
    (folder / "Run.java").write_text(RUN)
    files = {}
    for number, (name, (stored, *edits)) in enumerate(CASES.items()):
        text = (RUNS / stored / "run.xml").read_text()
        edits += ['chainLength="\\d+"', 'chainLength="400"', 'logEvery="\\d+"', 'logEvery="100"']
        edits += ['fileName="run', f'fileName="{number}']
        for pattern, new in zip(edits[::2], edits[1::2]):
            text, found = re.subn(pattern, new, text)
            assert found, (name, pattern)
        files[name] = folder / f"{number}.xml"
        files[name].write_text(re.sub('(?s)<logger id="rootlog".*?</logger>', "", text))
    call("java", "-Djava.only=true", "-cp", JARS, "Run.java", *files.values(), cwd=folder)
    return files


def test_the_likelihoods_are_beasts(runs, run):
    said = {name: run("score", file, "--model", "beast").err for name, file in runs.items()}
    gaps = {
        name: re.findall(r"of 5 trees; the largest gap .* is (\S+)", err)
        for name, err in said.items()
    }
    assert {name: said[name] for name, gap in gaps.items() if not gap or float(gap[0]) > 1e-5} == {}
