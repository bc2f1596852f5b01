"""The dialects of Newick, the logs around them, and what is refused."""

from fractions import Fraction

import pytest

import apd_opt
from apd_opt import InputError, LimitError, Network, parse
from apd_opt.formats import tokenizer

HYBRID = Network(
    [
        ("r", "u", 1),
        ("r", "v", 1),
        ("u", "a", 2),
        ("u", "h", 1, "0.7"),
        ("v", "h", 3, "0.3"),
        ("v", "c", 2),
        ("h", "b", 1),
    ]
)
RICH = "((a:2,(b:1)#H1:1::0.7):1,(#H1:3::0.3,c:2):1);"
OTHER = "(x:1,y:2);"


@pytest.mark.parametrize(
    "text",
    [
        RICH,
        RICH[:-1],
        "((#H1:3::0.3,c:2):1,((b:1)#H1:1::0.7,a:2):1);",
        "((a:2,(b:1)h#LGT1:1:95:.7):1,(h##LGT1:3,c:2):1):0.5;",
        "((a:2,(b:1)#0:1):1,(#0:3::3E-1,c:2):1)root:NaN;",
        "((a:2,(b:1)#H1:1;0.7):1,(#H1:3;0.3,c:2):1);",
        "((a:2,(b:1)h1#0.7:1):1,(h1#0.7:3,c:2):1);",
        "((h1#0.3:3,c:2):1,(a:2,(b:1)h1#0.3:1):1);",
        "((a:2,(b:1)#H1[&gamma_95%HPD={0.1,0.9},loggamma=3,gamma=0.7]:1):1,(#H1:3,c:2):1);",
        "((a:2,(b:1)#H1:1):1,(#H1:[&gamma_range={0,1},gamma_mean=0.3]3,c:2):1);",
        "[0.02]((a:2:0.01,(b:1:0.01)#H1:1:0.02:0.7):1,(#H1:3:0.02:0.3,c:2):1);",
        "[&R]\r\n(\r\n ( 'a' : 2 ,\r\n (\"b\":1) #H1:1::0.7):1,[x [y;] (]\r\n(#H1:3,c:2):1\r\n)",
        "((a:2,(b:1)#H1:1::0.35):1,(#H1:3::0.15,c:2):1);",
        f"Species network: {RICH} score -3",
        f"# made by (hand), today;\nnet = {RICH}",
        f"#{OTHER}\n{RICH}",
        f"Results after run #1\n-12.5: {OTHER}\n====\nInferred Network #1:\n{RICH}",
        f"Dendroscope:\n(x,y);\n{RICH}",
    ],
)
def test_each_spelling_gives_the_same_network(text):
    assert parse(text) == HYBRID


@pytest.mark.parametrize(
    ("text", "taxa"),
    [
        ("(O'Brien:1,D'Arcy:1);", ("D'Arcy", "O'Brien")),
        ("(Homo sapiens:1,Pan_paniscus:1);", ("Homo sapiens", "Pan_paniscus")),
        ("(A/Hanoi/1|2012-09-21:1,'it''s #H1':1);", ("A/Hanoi/1|2012-09-21", "it's #H1")),
        ("(north#1:1,south#1:1,HG2#1#chr1:1);", ("HG2#1#chr1", "north#1", "south#1")),
        ("(node1:1,node2:1,from:1,to:1);", ("from", "node1", "node2", "to")),
        ("a;", ("a",)),
    ],
)
def test_names_are_kept_as_written(text, taxa):
    assert parse(text).taxa == taxa


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no network in the file"),
        (">a\nACGT\n", "no network in the file"),
        ("(a:1,\n (b:1,c:1:1;", "line 2, column 2: this bracket is not closed"),
        ("(a:1,b:1)):1;", "line 1, column 10: this bracket closes nothing"),
        ("(a:1,b:1):1,c:1;", "outside all brackets"),
        ("((a:1,b:1)(c:1,d:1));", "column 11: a comma is missing"),
        ("(a:1 b:2,c:1);", "'1 b' is not a finite number"),
        ("(a:1,'b:1);", "column 6: this quote is not closed"),
        ("(a:1,b[x:1);", "column 7: this comment is not closed"),
        ("(a:1:2:3:4,b:1);", "too many fields"),
        ("(a:inf,b:1);", "length 'inf' is not a finite number"),
        ("(a:1,a:1);", "taxon a occurs twice"),
        ("(a:1,#H1:1);", "column 6: H1 is never defined"),
        ("(a:1,b#H1:1);", "H1 is never defined"),
        ("(a:1,(b:1)#H1:1::0.4);", "no second parent"),
        ("((a:1)#H1:1,(b:1)#H1:1);", "H1 is defined twice"),
        ("(a#H1:1,b#H1:1);", "H1 marks different nodes, a and b"),
        ("(a:1,(b:1,#H1:1)#H1:1);", "cycle through H1"),
        ("((a:1)#H1[&gamma=high]:1,#H1:1);", "gamma 'high' is not a finite number"),
        ("((a:1)#H1:1::1.3,#H1:1);", "leaves no complement"),
        ("(a:1,b:-1);", "--clip-negative"),
        ("(a,b:1);", "--missing-length"),
    ],
)
def test_a_broken_string_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize("number", ["1e999999999", "1e-999999999", "1" * 2000, "1e200"])
def test_an_absurd_number_is_refused(number):
    with pytest.raises(LimitError):
        parse(f"(a:{number},b:1);")


def test_too_many_nodes_are_refused(monkeypatch):
    monkeypatch.setattr(tokenizer, "MAX_NODES", 5)
    with pytest.raises(LimitError, match="limit of 5 nodes"):
        parse(RICH)


def test_a_deep_comb_needs_no_recursion():
    depth = 5000
    text = "(" * depth + "t:1" + "".join(f",t{i}:1):1" for i in range(depth)) + ";"
    assert sum(parse(text).lengths) == 2 * depth


def test_a_repeated_plain_label_is_not_taken_for_a_hybrid_in_silence():
    assert "share the name h" in parse("((a:1,(b:1)h:1):1,(h:1,c:1):1);").warnings[0]


@pytest.mark.parametrize("between", [";", ";\n", "\n", "; score 3\n\nInferred Network #2:\n"])
def test_the_first_of_several_is_read_with_a_warning(between):
    text = RICH[:-1] + between + OTHER
    assert parse(text) == HYBRID
    assert "holds 2 networks" in parse(text).warnings[0]
    assert parse(text, network=2) == parse(OTHER)
    with pytest.raises(InputError, match="no network 3: the file holds 2"):
        parse(text, network=3)


def test_a_network_cut_off_anywhere_is_never_passed_over():
    pieces = [RICH[:cut] for cut in range(1, len(RICH) - 1)] + [RICH[cut:] for cut in range(1, 38)]
    for piece in pieces:
        text = f"{piece}\n{OTHER}\n"
        with pytest.raises(InputError):
            parse(text)
        assert parse(text, network=2) == parse(OTHER)
        assert parse(f"{OTHER}\n{piece}") == parse(OTHER)


def test_snaq_repeats_are_not_counted(tmp_path):
    path = tmp_path / "net1.out"
    path.write_text(
        f"{RICH} -Ploglik = 1.5\n Dendroscope: ((a,(b)#H1),(#H1,c));\n-------\n"
        "List of estimated networks (sorted; the smaller, the better):\n"
        f" {RICH}, with -loglik 1.5\n {OTHER}, with -loglik 9\n-------\n"
    )
    assert apd_opt.read_all(path) == [HYBRID, parse(OTHER)]


def test_equal_samples_all_count_and_summaries_do_not(tmp_path):
    path = tmp_path / "mcmc.txt"
    path.write_text(
        f"0; -261.7;\n[0.03]{OTHER}\n1; -250.2; 0.0;\n[0.03]{OTHER}\nOverall MAP = -9\n{RICH}\n"
        f"Rank = 0; Size = 2; MAP = -9.0:{RICH} Ave=-9.5; {RICH}\n"
    )
    assert apd_opt.read_all(path) == [parse(OTHER)] * 2
    assert "3 is the MAP network" in apd_opt.read(path).warnings[0]
    assert apd_opt.read(path, network=3) == HYBRID


def test_read_all_names_the_broken_network(tmp_path):
    path = tmp_path / "many.nwk"
    path.write_text(f"{RICH}\n(a,b);\n")
    with pytest.raises(InputError, match=r"many\.nwk: network 2: line 2, column 2: lengths"):
        apd_opt.read_all(path)


@pytest.mark.parametrize(
    "body",
    [
        "begin trees; translate 1 a, 2 'b', [note] 3 c,;\n"
        "tree STATE_0 [&lnP=-3] = [&R] ((1:2,(2:1)#H1[&gamma=0.7]:1)3:1,(#H1:3,3:2):1);\nend;",
        "begin taxa; taxlabels a b c; end;\n"
        "begin trees; tree * 't (1)' = ((1:2,(2:1)#H1:1::0.7):1,(#H1:3,3:2):1); end;",
        f"BEGIN TREES; Tree g = {OTHER} END;\nBEGIN NETWORKS;\nNetwork n =\n{RICH}\nEND;",
        f"[tree x = {OTHER}]\nbegin data; matrix a 5'ACGT (AC); end; begin trees; utree 1={RICH}",
        f"begin trees;\ntree one = {RICH[:-1]}\ntree two = (a:1,",
    ],
)
def test_nexus(body):
    assert parse(f"#NEXUS\n{body}\n") == HYBRID


def test_nexus_faults():
    with pytest.raises(InputError, match="translate table is broken at '1 a 2 b'"):
        parse("#NEXUS\nbegin trees; translate 1 a 2 b; tree t = (1:1,2:1); end;")
    with pytest.raises(InputError, match="line 3, column 10: this bracket is not closed"):
        parse(f"#NEXUS\nbegin trees;\ntree s = (a:1,\ntree t = {OTHER}\nend;")
    genes = parse(f"#NEXUS\nbegin trees; tree g = {OTHER} end; begin phylonet; infer (all) 1; end;")
    assert "gene trees" in genes.warnings[0]


def test_bpp_ages_become_lengths():
    text = (
        "((a #0.01, (b )h[&phi=0.7,tau-parent=yes]:1 #0.002)u:2 #0.1, "
        "(h[&phi=0.3,tau-parent=yes]:1 #0.3, c )v:4 #1.5e-3)r:5 #0.1;"
    )
    expected = parse("((a:2,(b:1)#H1:1::0.7):3,(#H1:3::0.3,c:4):1);")
    assert parse(text) == expected
    assert parse(f"Using BPP version: 4\n(A) Heading\n((a,b),c);\nLast:\n{text}\n") == expected
    assert parse("((a,b):1 #0.01,c):3 #0.01;") == parse("((a:1,b:1):2,c:3);")
    assert parse("((a #0.1: 1, b #0.1: 1) #0.2: 2, c #0.1: 3) #0.2; 3") == parse(
        "((a:1,b:1):2,c:3);"
    )
    with pytest.raises(InputError, match="let the run finish"):
        parse("Using BPP version: 4\n 5% 0.2 0.3\n")


def test_bpp_two_way_introgression_is_no_cycle():
    network = parse("((a,Y[&phi=0.3]:1)X[&phi=0.9]:1,(b,X[&phi=0.1]:1)Y[&phi=0.7]:1)R:3;")
    assert network == parse("(((a:1)#H1:0::0.9,#H2:0::0.3):2,((b:1)#H2:0::0.7,#H1:0::0.1):2);")


def test_an_exact_comment_counts_only_while_it_agrees():
    assert parse("(a:0.33333333333333333[&exact=1/3]);").lengths == (Fraction(1, 3),)
    assert parse("(a:0.5[&exact=1/3]);").lengths == (Fraction(1, 2),)
