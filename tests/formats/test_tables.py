"""Edge tables and side tables, as spreadsheets and scripts save them."""

from fractions import Fraction

import openpyxl
import pytest

from apd_opt import InputError, parse, read
from apd_opt.cli.inputs import name_list
from apd_opt.formats.side_tables import (
    read_costs,
    read_groups,
    read_names,
    read_sites,
    read_survival,
)

NETWORK = parse("((a:2.5,b#H1:0::0.7):1,#H1:0::0.3);")
ROWS = "r,u,1,\nu,a,2.5,\nu,b,0,0.7\nr,b,0,0.3\n"
CLEAN = f"parent,child,length,probability\n{ROWS}"
TYPED = "r,u,edge,1\nu,a,edge,2.5\nu,b,admix,0.7\nr,b,admix,0.3\n"
COSTS = {"a": Fraction(2401, 2), "b c": 3}
SITES = {"north": ["a", "b"], "south": ["c"]}


@pytest.fixture
def file(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_bytes(text.encode())
        return tmp_path / "table.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        ROWS,
        TYPED,
        CLEAN + CLEAN.partition("\n")[0],
        CLEAN.replace(",", "\t").replace("\n", "\r\n\r\n"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        f"My network, drawn by eye\n# no (parent, child) here\n,,,\n{CLEAN},,,\n",
        f"SOURCE,Target node,Branch length (Myr),Gamma\n{ROWS}".replace("0.7", "70%"),
        f"Eltern,Kind,Länge,Anteil\n{ROWS}",
        f"from,to,type,weight\n{TYPED}",
        CLEAN.replace("r,u", "\xe9,u").replace("r,b", "e\u0301,b"),
        CLEAN.replace("u,a", "U,a") + "NA,r,NA,NA\n",
        "weight,length,to,from\n,1,u,r\n,2.5,a,u\n0.7,0,b,u\n0.3,0,b,r\n",
        '"from" "to" "length" "gamma"\n"1" "r" "u" 1 NA\n"2" "u" "a" 2.5 NA\n'
        '"3" "u" "b" 0 0.7\n"4" "r" "b" 0 0.3\n',
        "parent,node,branch.length,label,gamma\n3,3,NA,NA,\n3,4,1,NA,\n4,1,2.5,a,\n"
        "4,2,0,b,0.7\n3,2,0,b,0.3\n",
    ],
)
def test_each_spelling_of_an_edge_table_gives_the_same_network(text):
    assert parse(text) == NETWORK


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,weight\nr,u,1\nu,b,0.7\nr,b,0.3\n", "into b could be lengths or probabilities"),
        ("from,to,type,weight\nr,a,flow,1\n", "line 2: type 'flow'"),
        ("parent,child,length\nr,a,1\nr,b,1\nr,a,1\n", "line 4: the edge from r to a is listed"),
        ("parent,child,length\nr,a,1,5\n", "line 2: 4 cells where 3 were expected"),
        ("parent,child,length\nr,,1\n", "line 2: the child is missing"),
        ("parent,child,length,Length\nr,a,1,2\n", "could each be the length"),
        ('parent,child,length\nr,"a,1\nr,b,1\n', "line 2: a quote is not closed"),
        ("parent,child,length\nr,a,1\n\nr,b,\n", "line 4: lengths are missing"),
        ("parent,child,length\nr,a,1\ns,b,1\n", "two roots, r and s"),
        ("parent,child,length\n", "no rows"),
    ],
)
def test_a_doubtful_edge_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_workbooks(tmp_path):
    def save(*rows):
        book = openpyxl.Workbook()
        sheet = book.create_sheet("data")
        for row in [["A title"], [], *rows]:
            sheet.append([None, *row])
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    edges = save(["From", "To", "Length"], [9.0, 1, 0.1], [9, "b", 1e-7])
    assert read(edges) == parse("(1:0.1,b:1e-7);")
    costs = save(["Species", "Cost"], ["a", 1.234], ["b", "2,5"])
    assert read_costs(costs) == {"a": Fraction("1.234"), "b": Fraction("2.5")}


@pytest.mark.parametrize(
    "text",
    [
        "taxon,cost\na,1200.5\nb c,3\n",
        "a,1200.5\nb c,3\na,1200.50\n",
        "Costs, 2020\na;1200,5\nb c;3\n",
        'Annual cost (USD),Family,Species name\n"$1,200.50",F,a\n$3,G,b c\n',
        "Art;Kosten\na;1.200,50 €\nb c;3,00 €\n",
        "site\tprice\na\t1\u202f200,5\nb c\t3\nTotal\t1203,5\n",
        "taxon,cost\na,1.2005e3\nb c,3\nd,NA\n",
    ],
)
def test_each_spelling_of_costs(file, text):
    assert read_costs(file(text)) == COSTS


@pytest.mark.parametrize(
    ("text", "cost", "remark"),
    [
        ("a,1.234\nb,5", "1.234", "as a decimal mark"),
        ("a,1.234\nb,0.5", "1.234", None),
        ("a;1,234\nb;0,5", "1.234", None),
        ("a;1.234\nb;0,5", "1234", "separator of thousands"),
        ('a,"1,234"\nb,"2,000,000"', "1234", "separator of thousands"),
    ],
)
def test_other_cells_settle_what_a_separator_means(file, text, cost, remark):
    notes = []
    assert read_costs(file(text), notes=notes)["a"] == Fraction(cost)
    about_marks = [note for note in notes if "such as 1" in note]
    assert [remark in note for note in about_marks] == ([True] if remark else [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('taxon,cost\na,"1,234"\nb,5', "line 2: cost 1,234 could be 1234"),
        ("taxon;cost\na;1,234\nb;5", "line 2: cost 1,234 could be 1234"),
        ("taxon;cost\na;1.234\nb;5", "line 2: cost 1.234 could be 1234"),
        ("taxon;cost\na;0.5\nb;0,5\nc;1.234", "line 4: cost 1.234 could be"),
        ("taxon,cost\na,1,234\nb,5", "line 2: 3 cells"),
        ("a,1,234\nb,5", "line 1: 3 cells"),
        ("a,12x\nb,5", "line 1: cost '12x' is not"),
        ("a,5%\nb,5", "line 1: cost '5%' is not"),
        ("a,$1\nb,€5", "different currencies"),
        ("a,1\nb,\u22125", "line 2: the cost of b is negative"),
        ("a,1\nb,2\na,3", "line 3: a has another cost on line 1"),
        ("taxon,cost 2020,cost 2021\na,1,2", "could each be the cost"),
        ("taxon,mass,range\na,1,2", "cannot tell the columns apart"),
        ("", "table.csv: the table is empty"),
    ],
)
def test_doubtful_costs_are_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_costs(file(text))


def test_survival(file):
    expected = {"a": Fraction(17, 20), "b": 1}
    assert read_survival(file("Species;Survival probability\na;85 %\nb;1")) == expected
    with pytest.raises(InputError, match="line 1: the survival of a is above 1"):
        read_survival(file("a,85"))
    with pytest.raises(InputError, match="opposite of survival"):
        read_survival(file("taxon,p(extinction)\na,0.1"))


@pytest.mark.parametrize(
    "text",
    [
        "a\n\nb c\nleaf\nd\na\n",
        "a, b c, leaf, d",
        "Taxon\na\nb c\nleaf\nd",
        "rank,species\n1,a\n2,b c\n3,leaf\n4,d",
    ],
)
def test_names(file, text):
    assert read_names(file(text)) == ["a", "b c", "leaf", "d"]


def test_a_name_list_is_a_name_a_file_or_a_list(file):
    known = ["a", "b", "x, y"]
    assert name_list(["a, B,", "x, y", str(file("b\nc\n"))], known) == ["a", "B", "x, y", "b", "c"]
    assert name_list("a," * 5000, known) == ["a"] * 5000
    assert name_list(None, known) == []


def test_groups(file):
    notes = []
    groups = read_groups(file("Clade,Species\nx,a\ny,a\nx,b\nx,a\n,c\nX,d"), notes=notes)
    assert groups == {"x": ["a", "b"], "y": ["a"], "X": ["d"]}
    assert notes == ["table.csv: kept groups apart whose names look alike, such as 'x' and 'X'"]


@pytest.mark.parametrize(
    ("text", "has_costs"),
    [
        ("site,taxon\nnorth,a\nnorth,b\nsouth,c", False),
        ("north,a\nnorth,b\nsouth,c", False),
        ("a,north\nb,north\nc,south", False),
        ("pu,species,amount\nnorth,a,2\nnorth,b,1\nnorth,c,0\nsouth,c,0.5", False),
        ("north,a,3\nnorth,b,\nsouth,c,0", True),
        ("site,a,b,c\nnorth,1,1,0\nsouth,0,0,1\nTotal,1,1,1", False),
        ("Survey,2020\n,a,b,c,lat\nnorth,x,yes,,-3.5\nsouth,,no,X,4", False),
        (",site,area,a,b,c,cost\n0,north,9,1,1,0,3\n1,south,9,0,0,1,0", True),
        ("a,b,cost,c,reserve\n1,1,3,0,north\n0,0,0,1,south", True),
        ("species,north,south,total\na,1,0,1\nb,12,0,12\nc,0,1,1", False),
        ("north,south,taxon\n1,0,a\n1,0,b\n0,1,c", False),
        ("taxon,family,north,south\ncost,,3,0\na,Ab,1,0\nb,Ab,1,0\nc,Cd,0,1", True),
    ],
)
def test_each_layout_of_sites(file, text, has_costs):
    costs = {"north": 3, "south": 0} if has_costs else None
    assert read_sites(file(text), ["a", "b", "c"]) == (SITES, costs)


def test_sites_may_be_empty_numbered_or_hold_unknown_taxa(file):
    assert read_sites(file("site,a,z\n1,1,1\n2,0,0"), ["a"]) == ({"1": ["a", "z"], "2": []}, None)
    assert read_sites(file("site,1,2\nn,1,0\ns,1,1"), ["1", "2"])[0] == {
        "n": ["1"],
        "s": ["1", "2"],
    }
    assert read_sites(file("1,z\n1,a\n2,b"), ["a", "b"])[0] == {"1": ["z", "a"], "2": ["b"]}
    assert read_sites(file("taxon,zone\na,1\na,2"), ["a"])[0] == {"1": ["a"], "2": ["a"]}
    assert read_sites(file("n,1\ns,1\ns,2"), ["1", "2"])[0] == {"n": ["1"], "s": ["1", "2"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,taxon,cost\nn,a,1\nn,b,2", "line 3: n has another cost on line 2"),
        ("site,taxon,cost\nn,a,1\ns,b,", "line 3: site s has no cost"),
        ("site,a,b\nn,1,0\ns,maybe,1", "line 3: 'maybe' does not say whether s holds a"),
        ("site,cost\nn,1\ns,2", "hold no taxon of the network"),
        ("taxon,cost\na,1\nb,2", "no sites"),
        ("cost,a,b\n5,1,0\n7,1,1", "no column names the sites"),
    ],
)
def test_doubtful_sites_are_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_sites(file(text), ["a", "b"])
