import base64
from html.parser import HTMLParser

import pytest

import apd_opt
from apd_opt import InputError, Network, Problem
from apd_opt.reports import page, plot, verdict
from apd_opt.solvers import sampled
from tests.naive import FIGURE_1

NETWORK = apd_opt.parse(FIGURE_1)


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_page_is_whole_and_repeats(cli, figure1_file, tmp_path):
    path = tmp_path / "my page.html"
    words = "report", figure1_file, "-k", 2, "-o", path, "--json"
    assert cli(*words).json["taxa"] == ["b", "c"]
    parsed, first = Parsed(path), path.read_bytes()
    for text in ("2 taxa keep 77.3%", "Proved optimal.", "Shapley value", "11.6333", "Greedy"):
        assert text in parsed.text
    assert f"-k 2 -o '{path}'" in parsed.text
    assert [link.split(",")[0] for link in parsed.links] == ["data:image/svg+xml;base64"] * 2
    cli(*words)
    assert path.read_bytes() == first


def test_text_stays_text(tmp_path):
    name, site = "<script>alert(1)</script>", "\"><iframe src='x'>"
    network = Network([(0, name, 2), (0, "$x$", 1), (0, "&amp;", 1)])
    problem = Problem(network, 1, sites={site: [name, "&amp;"]}, require=[name])
    apd_opt.report(problem, path=tmp_path / "p.html", command="</pre><b>\udcff")
    parsed = Parsed(tmp_path / "p.html")
    assert not {"script", "iframe", "b"} & {*parsed.tags}
    for text in (name, site, "&amp;", "no site holds $x$", "</pre><b>"):
        assert text in parsed.text
    assert b"&lt;script&gt;" in base64.b64decode(parsed.links[0].split(",")[1])


def test_a_target_is_marked_at_its_cost(tmp_path):
    problem = Problem(NETWORK, target="75%", costs=dict.fromkeys("abcde", "1/3"))
    apd_opt.report(problem, path=tmp_path / "p.html")
    html = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert "No choice that costs less than 0.6666" in html
    marked = html.split('<tr class="marked">')[1].split("</tr>")[0]
    assert ">0.666667<" in marked
    assert ">20.94<" in marked


def test_an_infeasible_problem_gets_a_page(cli, figure1_file, tmp_path):
    path = tmp_path / "p.html"
    assert cli("report", figure1_file, "-k", 1, "--require", "a,b", "-o", path).code == 1
    assert "No choice satisfies at most 1 taxon and requiring a and b" in Parsed(path).text


def test_what_is_left_out_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "MAX_EDGES", 5)
    monkeypatch.setattr(page, "MAX_RANKED", 4)
    monkeypatch.setattr(page, "_OPEN_ROWS", 1)
    result = apd_opt.report(NETWORK, 2, path=tmp_path / "p.html", time_limit=0)
    parsed = Parsed(tmp_path / "p.html")
    for text in ("leaves out the network", "leaves out the curve"):
        assert text in parsed.text
        assert any(text in warning for warning in result.warnings)
    assert "The next 3" in parsed.text
    assert "the first 4" in parsed.text
    assert not parsed.links


def test_only_a_proof_is_called_one(monkeypatch):
    def label(**options):
        return verdict.proof(apd_opt.solve(NETWORK, 2, **options))[0]

    assert label() == "Proved optimal."
    assert label(method="greedy") == "Not proved optimal."
    assert label(method="greedy", gap=0.5) == "Proved to be within the gap that was asked for."
    monkeypatch.setattr(sampled, "is_dense", lambda search: True)
    assert label(method="greedy") == "Estimated, and not proved best."


def test_refusals(tmp_path):
    with pytest.raises(InputError, match=r"end the name with \.html"):
        apd_opt.report(NETWORK, 2, path=tmp_path / "p.pdf")
    with pytest.raises(InputError, match="folder does not exist"):
        apd_opt.report(NETWORK, 2, path=tmp_path / "none" / "p.html")
    with pytest.raises(InputError, match="not beside it"):
        apd_opt.report(Problem(NETWORK, 1), 2, path=tmp_path / "p.html")
