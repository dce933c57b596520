"""This module reads tables of tab-separated values, such as the test sets in tests/vectors."""

import csv

from helpers.support import ROOT


def read_tsv(path):
    """Returns each row as a dictionary by the names of the columns. Comments are left out."""
    lines = path.read_text(encoding="utf-8").splitlines()
    rows = list(csv.DictReader((x for x in lines if not x.startswith("#")), delimiter="\t"))
    assert rows
    return rows


def read_vectors(path):
    """Returns the rows of a table in upper case, which is how vusim prints hex."""
    return [{key: value.upper() for key, value in row.items()} for row in read_tsv(path)]


def standard_sets(name):
    """Returns the test sets of a standard, given the name of their table in tests/vectors."""
    return read_vectors(ROOT / "tests" / "vectors" / f"{name}.tsv")
