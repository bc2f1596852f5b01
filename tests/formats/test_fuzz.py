"""Any input gives an answer or an error of the documented family."""

import random
from contextlib import suppress
from functools import partial

import pytest

from apd_opt import ApdError, parse, read
from apd_opt.formats import side_tables
from apd_opt.formats.reader import FORMATS
from apd_opt.formats.writer import to_newick
from tests.naive import FIGURE_1

ROUNDS = 1500

NETWORKS = [
    FIGURE_1,
    "[&R] (('a b':2,(b:1)h#0.7:1)u:1,\n(h#0.7:3,c#H2:2;0.5,#H2:1/3[&exact=1/3]):1)r:1",
    "(a:1,(b:1)#H1:1::0.7,#H1:1); -Ploglik = 1\n Dendroscope: (a,b);\n (a:1,b:1);, with -loglik 2",
    "#NEXUS\nbegin trees;\ntranslate 1 a,2 'b';\ntree t=((1:1)#H1[&gamma=0.7]:1,#H1:1,2:1);\nend;",
    "Species tree network:\n((a,Y[&phi=0.3]:1 #0.1)X:1 #0.1,(b #0.1,X[&phi=0.1]:1)Y:1)R:3 #0.1;",
    "0 1 0.5 1 NOT_MIG 0 1\n0 2 1 0.8 NOT_MIG 0 1\n1 2 0 0.2 MIG 0 1\n",
    "title\nfrom;to;type;weight\nr;u;edge;1\nu;a;edge;2,5\nu;b;admix;0,7\nr;b;admix;0,3\n",
    'parent,child,length,probability,exact_length,child_name\n,r,,,,x\nr,"a",1,,1 over 1,a\n',
    "r\ta\t1\nr\tb\t1.234\t1\n",
]
TABLES = [
    'Title\ntaxon,cost,group,survival\na,"$1,234.5",x,50%\nb,1.234,y,1\nTotal,3,,\n',
    "site;taxon;cost;present\nn;a;1,5;1\ns;b;2;0\n",
    ",site,a,b,cost\n1,n,1,0,3\n2,s,x,,4\n",
    "taxon\tn\ts\na\t1\t0\nb\t0\t1\ncost\t1\t2\n",
    "a 1\nb 2\n",
]
PIECES = [*"()[],;:#'\"=&\n\r\t -.e019a%\0é²", "#H1", "1e999", "1e400", "NA", ",,", "\n\n", "cost"]


def mutated(rng, samples):
    text = rng.choice(samples)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        other = rng.choice(samples)
        cut = rng.randrange(len(other))
        insert = rng.choice(["", rng.choice(PIECES), other[cut : cut + rng.randint(1, 20)]])
        text = text[:start] + insert + text[start + rng.choice([0, 0, 1, 1, 3, 10, 200]) :]
    return text


def test_damaged_networks():
    rng = random.Random(0)
    sound = 0
    for _ in range(3 * ROUNDS):
        text = mutated(rng, NETWORKS)
        try:
            network = parse(
                text,
                format=rng.choice([*FORMATS, *[None] * 30]),
                missing_length=rng.choice([None, 1]),
            )
        except ApdError:
            continue
        sound += 1
        assert parse(to_newick(network)) == network
    assert ROUNDS / 10 < sound < 2 * ROUNDS


@pytest.mark.parametrize(
    ("reader", "samples"),
    [
        (read, NETWORKS),
        (side_tables.read_costs, TABLES),
        (side_tables.read_survival, TABLES),
        (side_tables.read_names, TABLES),
        (side_tables.read_groups, TABLES),
        (partial(side_tables.read_sites, taxa=["a", "b"]), TABLES),
    ],
)
def test_damaged_files(tmp_path, reader, samples):
    rng = random.Random(1)
    (tmp_path / "run.vertices").write_text("0 NA R M N\n1 NA R M N\n2 a R M TIP\n")
    sound = 0
    for _ in range(ROUNDS // 5):
        data = mutated(rng, samples).encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]))
        (tmp_path / "run.edges").write_bytes(data[: len(data) - rng.choice([0, 0, 0, 1])])
        with suppress(ApdError):
            reader(tmp_path / "run.edges")
            sound += 1
    assert 0 < sound < ROUNDS // 5
