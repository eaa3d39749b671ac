from tests.support import EXAMPLES, run_linker


def test_a_file_in_a_scope(tmp_path):
    (tmp_path / "links.tsv").write_text("s:1\tt:1\ns:2\tt:9\ns:8\tt:8\n")
    (tmp_path / "gold.csv").write_text("s:1,t:1\ns:2,t:2\ns:3,t:3\n")
    run = run_linker("evaluate", "links.tsv", "gold.csv", "--scope", "gold-sources", cwd=tmp_path)
    assert run.stdout.splitlines()[-1].split() == ["0.500", "0.333", "0.400", "1", "1", "2", "1"]
    assert run.stderr == ""


def test_swapped_gold_warns(tmp_path):
    (tmp_path / "links.tsv").write_text("s:1\tt:1\n")
    (tmp_path / "gold.tsv").write_text("t:1\ts:1\n")
    assert "looks swapped" in run_linker("evaluate", "links.tsv", "gold.tsv", cwd=tmp_path).stderr


def test_a_linkset_in_the_store(tmp_path):
    datasets = [EXAMPLES / "library.ttl", EXAMPLES / "archive.ttl"]
    run_linker("link", *datasets, "--store", "store", "--linkset", "people", "-o", "out.nt", cwd=tmp_path)
    run = run_linker("evaluate", "people", "out.nt", "--store", "store", cwd=tmp_path)
    assert run.stdout.splitlines()[-1].split()[:3] == ["1.000"] * 3
