"""Debian's BEAST as a library, so that one Java process can read or run many XMLs."""

import re
import zipfile

JARS = "/usr/share/beast2-mcmc/*:/usr/share/java/colt.jar:/usr/share/java/beagle.jar"
SERVICES = """<package name="BEAST.base" version="2.7.3"><service type="beast.base.evolution.datatype.DataType">
<provider classname="beast.base.evolution.datatype.Binary"/><provider classname="beast.base.evolution.datatype.Nucleotide"/></service>
<service type="beast.base.core.BEASTInterface">{}</service></package>"""


def write_services(folder):
    names = zipfile.ZipFile("/usr/share/beast2-mcmc/BEAST.base.jar").namelist()
    classes = [
        name[:-6].replace("/", ".") for name in names if re.fullmatch(r"beast/[\w/]+\.class", name)
    ]
    (folder / "services.xml").write_text(
        SERVICES.format("".join(f'<provider classname="{c}"/>' for c in classes))
    )
