import apd_opt


def test_the_copies_read_cleanly_and_have_one_optimum(cli, tmp_path):
    network = apd_opt.read(cli("demo", "--copy", tmp_path / "new", "--json").json["file"])
    replicates = apd_opt.read_all(tmp_path / "new/islands.bootstrap.enewick")
    for each in (network, *replicates):
        assert not each.warnings
        assert set(apd_opt.gains(each, exact=True).values()) == {12}
    best = apd_opt.solve(network, 4, alternatives=1)
    assert best.alternatives[0].value < best.value - 1


def test_copying_overwrites_nothing(cli, tmp_path):
    assert [cli("demo", "--copy", tmp_path).code for _ in range(2)] == [0, 0]
    costs = tmp_path / "islands.costs.csv"
    costs.write_text("mine")
    assert "exists and differs" in cli("demo", "--copy", tmp_path).err
    assert costs.read_text() == "mine"
    assert cli("demo", "--copy", costs).code == 2
