"""Run whole processes side by side, and print their times, peak memory and ratios.

    python benchmarks/run.py --data words.nex --trees run.trees --babel "applauncher DolloAnnotator"
    python benchmarks/run.py --simulate 100x5000x10000 100x5000x100000 --jobs 1 2
    python benchmarks/run.py --pangenome 1000x30000 5000x60000
    python benchmarks/run.py --shapes caterpillar:1000 balanced:16384

It needs psutil, and babel-dollo installed in the same environment; --pangenome needs pandas too.
"""

import argparse
import itertools
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from simulate import shaped_tree, write_pangenome, write_posterior

SCRIPTS = Path(sysconfig.get_path("scripts"))
OURS = str(SCRIPTS / "babel-dollo")
SPAWNING = (
    "import multiprocessing, sys; multiprocessing.set_start_method('spawn');"
    "from babel_dollo.cli.main import main; sys.exit(main())"
)
PHYLO = "import sys; from Bio import Phylo; sum(1 for _ in Phylo.parse(sys.argv[1], 'nexus'))"
PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1], sep=sys.argv[2], index_col=0)"
LIKELIHOOD = ["--model", "likelihood"]
COMMANDS = ("DolloAnnotator", "count", "score", "annotate", "summarize")


def measure(command):
    """Seconds, and the peak of the resident memory of the process and its children, added up."""
    peak = 0
    ended = threading.Event()

    def watch():
        nonlocal peak
        family = [process]
        for look in itertools.count(1):
            if ended.wait(0.02 if look < 250 else 0.1):
                return
            with suppress(psutil.Error):
                # Listing processes is slow enough to take time from the one being measured.
                if look % 10 == 0:
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))

    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors)
        watcher = threading.Thread(target=watch)
        watcher.start()
        process.communicate()
        seconds = time.perf_counter() - start
        ended.set()
        watcher.join()
        if process.returncode:
            errors.seek(0)
            sys.exit(f"{command} failed:\n{errors.read()[-2000:].decode(errors='replace')}")
    return seconds, peak


class Bench:
    def __init__(self, args, scratch):
        self.args, self.output = args, scratch / "output"
        self.ours = [sys.executable, "-c", SPAWNING] if args.spawn else [OURS]
        self.first = {}

    def side_by_side(self, commands):
        """The runs of each command. They take turns, since a machine's speed drifts."""
        runs = {title: [] for title in commands}
        for _ in range(self.args.repeat):
            for title, command in commands.items():
                self.clear()
                runs[title].append(measure(command))
        return runs

    def report(self, title, runs, against=(), base=None):
        """Print the median time, and how many times faster that is than each of `against`."""
        seconds = statistics.median(run[0] for run in runs)
        ratios = [f"{other / seconds:.2f} x {name}" for name, other in against if other]
        if base:
            ratios.append(f"{seconds / base:.1f} x as long as on the first input")
        memory = max(run[1] for run in runs) / 1e6
        print(f"  {title:36}{seconds:9.2f} s{memory:8.0f} MB  {'; '.join(ratios)}", flush=True)
        return seconds

    def time(self, title, command, against=()):
        return self.report(title, self.side_by_side({title: command})[title], against)

    def clear(self):
        shutil.rmtree(self.output, ignore_errors=True)
        self.output.unlink(missing_ok=True)

    def dollo_annotator(self, data, trees):
        flags = ["-tree", trees, "-nexus", data, "-out", self.output]
        babel = self.args.babel and self.time("Babel's DolloAnnotator", [*self.args.babel, *flags])
        ours = [SCRIPTS / "DolloAnnotator", *flags]
        seconds = self.time("DolloAnnotator", ours, [("Babel's speed", babel)])
        if shutil.which("cp"):
            original = self.output.rename(self.output.with_name("original"))
            title = f"cp of its {original.stat().st_size / 1e9:.2f} GB"
            self.time(title, ["cp", original, self.output], [("our speed", seconds)])
            original.unlink()

    def peer(self, command, trees):
        """The name and time of what `command` is compared with, if that is at hand."""
        if command == "count" and self.args.babel:
            flags = ["-tree", trees, "-out", self.output]
            return "Babel's speed", self.time("Babel's counts", [*self.args.babel, *flags])
        if command in ("score", "annotate") and self.args.peers:
            parse = [sys.executable, "-c", PHYLO, trees]
            return "Bio.Phylo's speed", self.time("Bio.Phylo, parsing only", parse)
        if command == "summarize" and self.args.peers and shutil.which("treeannotator2"):
            mcc = ["treeannotator2", "-burnin", "10", "-heights", "median", trees, self.output]
            return "TreeAnnotator's speed", self.time("TreeAnnotator", mcc)
        return "", None

    def posterior(self, data, trees):
        for command in self.args.only:
            if command == "DolloAnnotator":
                self.dollo_annotator(self.args.nexus or data, trees)
                continue
            against = [self.peer(command, trees)]
            inputs = [trees] if command == "count" else [data, trees]
            output = os.devnull if self.args.discard and command == "annotate" else self.output
            variants = [["--jobs", jobs] for jobs in self.args.jobs] or [[]]
            if self.args.gain_cost and command != "count":
                variants += [[*options, "--gain-cost", self.args.gain_cost] for options in variants]
            if self.args.likelihood and command != "count":
                variants.append(LIKELIHOOD)
            if self.args.beast and command != "count":
                variants.append(["--model", "beast"])
            if self.args.hipstr and command == "summarize":
                variants.append(["--topology", "hipstr"])
            calls = {
                " ".join([command, *options]): [
                    *self.ours,
                    command,
                    *inputs,
                    *options,
                    "-o",
                    output,
                ]
                for options in variants
            }
            for title, runs in self.side_by_side(calls).items():
                seconds = self.report(title, runs, against, self.first.get(title))
                self.first.setdefault(title, seconds)
                against.append((f"the speed of {title}", seconds))

    def pangenome(self, table, tree):
        calls = {
            command: [*self.ours, command, table, tree, "-o", self.output]
            for command in ("score", "summarize")
            if command in self.args.only
        }
        if self.args.likelihood and "summarize" in calls:
            calls["summarize --model likelihood"] = [*calls["summarize"], *LIKELIHOOD]
        if self.args.peers:
            read = [sys.executable, "-c", PANDAS, table, "," if self.args.roary_csv else "\t"]
            calls = {"pandas.read_csv": read, **calls}
        against = []
        for title, runs in self.side_by_side(calls).items():
            seconds = self.report(title, runs, against)
            if title.startswith("pandas"):
                against = [("pandas's speed", seconds)]
        if "summarize" in calls:
            print(f"  report.html is {(self.output / 'report.html').stat().st_size / 1e6:.1f} MB")

    def shape(self, shape, tips):
        tree = self.output.with_name("shape.nwk")
        tree.write_text(shaped_tree(shape, tips))
        call = [*self.ours, "count", tree, "-o", self.output]
        if tips <= 20_000:
            self.time(f"count, {shape} of {tips:,}", call)
        self.time(f"count -k 0-5, {shape} of {tips:,}", [*call, "-k", "0-5"])


def arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--data", help="characters, with --trees")
    add("--trees", help="an uncompressed NEXUS log")
    add("--nexus", help="the same characters in a form that Babel reads, if it cannot read --data")
    add("--simulate", nargs="+", default=[], metavar="TAXAxSITESxTREES")
    add("--pangenome", nargs="+", default=[], metavar="GENOMESxGENES")
    add("--roary-csv", action="store_true", help="write the pangenome as Roary's CSV, not .Rtab")
    add("--gain-cost", metavar="G", help="also run score, annotate and summarize with this cost")
    add("--likelihood", action="store_true", help="also run with the likelihood model")
    add("--beast", action="store_true", help="also run with the model of the XML in --data")
    add("--hipstr", action="store_true", help="also summarize with --topology hipstr")
    add("--unrelated", action="store_true", help="simulate trees that share almost no clades")
    add(
        "--shapes",
        nargs="+",
        default=[],
        metavar="SHAPE:TIPS",
        help="caterpillar, balanced, random, star",
    )
    add("--only", nargs="+", choices=COMMANDS, default=COMMANDS)
    add(
        "--jobs",
        nargs="+",
        default=[],
        metavar="N",
        help="run with each of these (default: no --jobs)",
    )
    add("--spawn", action="store_true", help="start workers as Windows and macOS do")
    add("--discard", action="store_true", help="throw annotate's output away, if it will not fit")
    add("--babel", type=shlex.split, metavar="COMMAND", help="runs Babel's DolloAnnotator")
    add("--no-peers", dest="peers", action="store_false", help="skip the other programs")
    add("--repeat", type=int, default=1, help="report the median of this many runs")
    add("--scratch", metavar="FOLDER", help="where outputs go; best on a RAM disk")
    args = parser.parse_args()
    if bool(args.data) != bool(args.trees):
        parser.error("--data and --trees go together")
    if not (args.data or args.simulate or args.shapes or args.pangenome):
        args.simulate = ["50x2000x1000"]
    return args


def main():
    args = arguments()
    with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
        bench = Bench(args, Path(scratch))
        bench.time("--help", [OURS, "--help"])
        if args.data:
            print(f"{args.data} and {args.trees}")
            bench.posterior(args.data, args.trees)
        for size in args.simulate:
            taxa, sites, trees = map(int, size.split("x"))
            print(f"{taxa:,} taxa, {sites:,} sites, {trees:,} simulated trees")
            bench.posterior(*write_posterior(Path(scratch), taxa, sites, trees, args.unrelated))
        for size in args.pangenome:
            genomes, genes = map(int, size.split("x"))
            table, tree = write_pangenome(Path(scratch), genomes, genes, args.roary_csv)
            print(f"{genomes:,} genomes, {genes:,} genes: {table.stat().st_size / 1e6:,.0f} MB")
            bench.pangenome(table, tree)
        for shape, _, tips in (each.partition(":") for each in args.shapes):
            bench.shape(shape, int(tips))


if __name__ == "__main__":
    main()
