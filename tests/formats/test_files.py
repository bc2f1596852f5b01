"""Files as they arrive: packed, encoded, in pairs, misleading, or from other programs."""

import csv
import gzip
import io
import re

import pytest

from apd_opt import InputError, LimitError, evaluate, parse, read
from apd_opt.formats import source
from tests.naive import FIGURE_1, apd_function

ACCENTED = "(Émeu:1,\nKiwi:2);\n"
EDGES = """\
0 1 0.5 1 NOT_MIG 0 1
0 2 0.25 0.8 NOT_MIG 0 1
2 3 2 0.8 NOT_MIG 0 1
1 4 1 1 NOT_MIG 0 1
1 3 0 0.2 MIG 0.5 0
"""
VERTICES = """\
0 NA ROOT NOT_MIG NOT_TIP 0 4 1 3 1 (NA:1.5,Han:2.25);
1 NA NOT_ROOT MIG NOT_TIP 0 4 NA NA NA NA
2 NA NOT_ROOT MIG NOT_TIP 0 3 NA NA NA NA
3 Han NOT_ROOT NOT_MIG TIP 0 NA NA NA NA Han:2.25
4 NA NOT_ROOT NOT_MIG TIP 0 NA NA NA NA NA:1.5
"""


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_and_gzip(tmp_path, encoding, pack):
    (tmp_path / "n").write_bytes(pack(ACCENTED.replace("\n", "\r").encode(encoding)))
    network = read(tmp_path / "n")
    assert network == parse(ACCENTED)
    assert any("'Émeu' looks wrong" in w for w in network.warnings) == (encoding == "cp1252")


def test_a_stray_byte_leaves_the_utf8_around_it_alone(tmp_path):
    (tmp_path / "n").write_bytes("(Émeu:1,Nandú:1,".encode() + b"Ca\xf1a:1);")
    assert read(tmp_path / "n").taxa == ("Caña", "Nandú", "Émeu")


def test_standard_input(monkeypatch):
    packed = io.BytesIO(gzip.compress(FIGURE_1.encode(), mtime=0))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(packed))
    assert read("-") == parse(FIGURE_1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(FIGURE_1.encode(), mtime=0)[:-9], "damaged or cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\x03\x04 and so on", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (b"(a:1,b:1);\n0.2 NA NA NA a:1 b:1\n", ".edges.gz"),
        (VERTICES.encode(), ".edges.gz"),
        (b'digraph G {\nR -> a [ label = "72" ];\n}', "edge table"),
        (b"((j:1,a:1):1,((b:1,ghost_j:1)j:1,c:1):1);", "main output file"),
        (b"start from (a,b,(c,d));\nMaxNet is (a,b,(c,d));", ".out"),
    ],
)
def test_unusable_content_is_refused_under_its_file_name(tmp_path, content, message):
    (tmp_path / "input").write_bytes(content)
    with pytest.raises(InputError, match=f"input: .*{re.escape(message)}"):
        read(tmp_path / "input")


def test_paths_and_options_that_make_no_sense(tmp_path, figure1_file):
    for path, options, message in [
        (tmp_path / "absent", {}, "absent: no such file"),
        (tmp_path, {}, "cannot read it"),
        (3, {}, "path of a file"),
        (figure1_file, {"network": 0}, "counts from 1"),
        (figure1_file, {"format": "fasta"}, "unknown format"),
        (figure1_file, {"format": "nexus"}, "no network in the file; expected nexus"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, **options)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_after_unpacking(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    (tmp_path / "n").write_bytes(pack(FIGURE_1.encode() + b" " * 1000))
    with pytest.raises(LimitError, match="larger than the limit"):
        read(tmp_path / "n")


def test_format_overrules_a_refusal(tmp_path):
    path = tmp_path / "run.treeout"
    path.write_text("(a:1,b:1);\n")
    with pytest.raises(InputError, match=r"use run\.edges\.gz"):
        read(path)
    assert read(path, format="newick").taxa == ("a", "b")


def test_treemix_takes_its_names_from_the_vertices(tmp_path):
    edges = tmp_path / "edges_run.edges"
    edges.write_text(EDGES)
    with pytest.raises(InputError, match=r"names in edges_run\.vertices"):
        read(edges)
    (tmp_path / "edges_run.vertices.gz").write_bytes(gzip.compress(VERTICES.encode()))
    network = read(edges)
    assert network == parse("((NA:1,Han#H1:0::0.2):0.5,(#H1:2::0.8):0.25);")
    assert not network.warnings
    edges.write_text(EDGES.replace("1 4 1", "1 9 1"))
    with pytest.raises(InputError, match="line 4: vertex 9 is not in"):
        read(edges)


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def test_every_spelling_of_figure_1(shared):
    values = {apd_function(read(path))("ace") for path in (shared / "figure1").iterdir()}
    assert values == {23.5}


def test_the_output_of_other_programs(shared):
    folder = shared / "tool-output"
    rows = table(folder / "expected.tsv")
    for row in rows:
        network = read(
            folder / row["file"],
            missing_length=1 if "--missing-length 1" in row["options"] else None,
            clip_negative="--clip-negative" in row["options"],
        )
        assert len(network.taxa) == int(row["taxa"])
        assert len(network.reticulations) == int(row["reticulations"])
        assert evaluate(network) == pytest.approx(float(row["apd_of_all_taxa"]), rel=1e-10)
    for name in {path.name for path in folder.iterdir()} - {row["file"] for row in rows}:
        with pytest.raises(InputError, match=None if name == "expected.tsv" else "; use "):
            read(folder / name)


def test_the_refused_files(shared, cli):
    causes = {
        "unbalanced.nwk": "line 1, column 1: this bracket is not closed",
        "negative_length.nwk": "negative length .*--clip-negative",
        "nan_length.nwk": "length .* is not a finite number",
        "no_tip_lengths.nwk": "lengths are missing .*--missing-length",
    }
    for row in table(shared / "refused" / "causes.tsv"):
        outcome = cli("convert", shared / "refused" / row["file"])
        assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
        assert re.search(causes.get(row["file"], row["the message names"]), outcome.err)
