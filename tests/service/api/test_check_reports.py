from benchmarks.service import connect
from linker.jobs.check.run import check
from tests.support import turtle_file

LIBRARY, ARCHIVE = "http://library.example/", "http://archive.example/"


def test_a_report_is_reviewed_worst_first(serve, demo_store, tmp_path):
    pairs = [("p1", "r23"), ("p1", "gone"), ("p6", "r64")]
    links = "".join(f"<{LIBRARY}{one}> owl:sameAs <{ARCHIVE}{other}> ." for one, other in pairs)
    axiom = turtle_file(tmp_path / "axiom.ttl", f"<{LIBRARY}p6> owl:differentFrom <{ARCHIVE}r64> .")
    file = turtle_file(tmp_path / "old.ttl", links)
    check(str(file), "library", "archive", ontologies=[axiom], store=demo_store)
    with serve(demo_store) as service, connect(service.url) as api:
        report = "/api/linksets/old-check"
        queue = api.get(f"{report}/review").json()
        assert [pair["status"] for pair in queue] == ["contradicted", "doubtful", "supported"]
        ends = [{"source": pair["source"], "target": pair["target"]} for pair in queue]
        remarks = [api.get(f"{report}/explain", params=pair).json()["remark"] for pair in ends]
        assert "differentFrom" in remarks[0]
        assert "neither dataset" in remarks[1]
        for pair, verdict in zip(ends, ("accept", "reject"), strict=False):
            api.put(f"{report}/verdict", json=pair | {"verdict": verdict}).raise_for_status()
        assert api.get(f"{report}/review").json() == queue[2:]
        details = api.get(report).json()
        assert (details["links"], details["summary"]["contradicted"], details["summary"]["doubtful"]) == (
            2,
            0,
            0,
        )
        api.put(f"{report}/verdict", json=ends[0] | {"verdict": None}).raise_for_status()
        assert api.get(f"{report}/review").json()[0] == queue[0]
