"""Bounds on what could exhaust a laptop. docs/formats.md lists them for users."""

from typing import NamedTuple

from .errors import DolloError


class Limit(NamedTuple):
    most: int
    unit: str

    def check(self, amount: int, what: str, advice: str = "") -> None:
        """`advice` is added to the message as it is."""
        if amount > self.most:
            raise DolloError(f"{what} is past the limit of {self.most:,} {self.unit}{advice}")


DATA_TEXT = Limit(250_000_000, "characters")
DATA_LINES = Limit(5_000_000, "lines")
TABLE_TEXT = Limit(100_000_000_000, "characters")
TABLE_LINE = Limit(100_000_000, "characters")
WORKBOOK_CELLS = Limit(25_000_000, "cells")
WORKBOOK_BYTES = Limit(1_000_000_000, "bytes")
STATES = Limit(50_000, "different states")
COMMAND_WORDS = Limit(5_000_000, "words")
MATRIX_CELLS = Limit(2_000_000_000, "cells")
SITES = Limit(2_000_000, "sites")
TAXA = Limit(250_000, "taxa")
SET_MEMBERS = Limit(30_000_000, "sites in all partitions")
TREE_TEXT = Limit(250_000_000, "characters")
TREE_NODES = Limit(500_000, "nodes")
XML_ELEMENTS = Limit(1_000_000, "elements and attributes")
XML_EXPANSION = Limit(50_000_000, "characters")
COUNT_TIPS = Limit(20_000, "tips")
COUNT_WORK = Limit(32_100_000_000, "bit operations")
SUMMARY_NODES = Limit(40_000_000, "nodes in all trees")
SUMMARY_BITS = Limit(8_000_000_000, "bits of counters")
SUMMARY_TAXA = Limit(60_000_000, "taxa in all clades")
FULL_TABLES = Limit(50_000_000, "nodes times sites")
