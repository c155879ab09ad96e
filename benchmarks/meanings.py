"""Split a BEAST run that has one partition into meanings, each with its own rate, to time that.

    python benchmarks/meanings.py run.xml run.log FOLDER [--meanings N]

It writes FOLDER/run.xml and FOLDER/run.log. The first site must be the one ascertainment column,
which every meaning shares. Each new rate is logged as a copy of the old one, so the likelihood
stays the same and is still checked.
"""

import argparse
import gzip
from copy import deepcopy
from pathlib import Path

import numpy as np
from lxml import etree

import babel_dollo


def split(xml, trace, folder, meanings):
    document = etree.parse(xml)
    (whole,) = document.xpath("//distribution[siteModel]")
    data, model = whole.find("data"), whole.find("siteModel")
    rate = model.get("mutationRate")[1:]
    (parameter,) = document.xpath("//state/*[@id=$name]", name=rate)
    sites = np.arange(2, len(babel_dollo.read_alignment(xml).site_names) + 1)
    for number, own in enumerate(np.array_split(sites, meanings)):
        part = etree.SubElement(whole.getparent(), "distribution", whole.attrib, id=f"l{number}")
        part.set("branchRateModel", "@" + whole.find("branchRateModel").get("id"))
        filtered = etree.SubElement(part, "data", data.attrib, id=f"d{number}")
        filtered.set("filter", f"1,{own[0]}-{own[-1]}")
        filtered.set("userDataType", "@" + data.find("userDataType").get("id"))
        own_model = etree.SubElement(
            part, "siteModel", spec="SiteModel", mutationRate=f"@r{number}"
        )
        own_model.set("substModel", "@" + model.find("substModel").get("id"))
        parameter.addnext(copy := deepcopy(parameter))
        copy.set("id", f"r{number}")
    document.getroot().append(whole)
    folder.mkdir(exist_ok=True)
    document.write(folder / "run.xml")
    with (gzip.open if trace.suffix == ".gz" else open)(trace, "rt") as file:
        header, *rows = (line.split() for line in file if line[0] != "#")
    lines = [header + [f"r{number}" for number in range(meanings)]]
    lines += [row + [row[header.index(rate)]] * meanings for row in rows]
    (folder / "run.log").write_text("".join("\t".join(line) + "\n" for line in lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("xml", "trace", "folder"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--meanings", type=int, default=200)
    split(**vars(parser.parse_args()))
