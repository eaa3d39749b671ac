import pytest

from linker.core.errors import LinkerError
from linker.service.api.models import RunRequest
from linker.service.api.plans import plan_run
from linker.service.workspace import Workspace
from linker.values import sentence_model
from linker.values.sentence_model import DEFAULT_MODEL
from tests.service.api.test_runs import SIDES, outcome, start
from tests.support import run_linker


@pytest.mark.usefixtures("sentence_model")
def test_a_run_may_compare_meanings(api):
    assert outcome(api, start(api, meaning=True, linkset="meant"))["state"] == "done"
    assert DEFAULT_MODEL in api.get("/api/linksets/meant/export", params={"format": "trig"}).text
    assert api.delete("/api/linksets/meant").status_code == 204


@pytest.mark.parametrize(
    "fields",
    [{"meaning_model": "some/model"}, {"meaning": "some/model"}, {"meaning": True, "method": "slint"}],
)
def test_a_request_cannot_choose_the_model_or_another_method(api, fields):
    assert api.post("/api/runs", json=SIDES | fields).status_code in (400, 422)


@pytest.mark.usefixtures("sentence_model")
def test_the_model_is_the_operator_s_and_used_only_on_request(demo_store):
    with Workspace.open(demo_store, meaning_model="some/model") as workspace:
        plans = [plan_run(RunRequest(**SIDES, meaning=wanted), workspace) for wanted in (True, False)]
    assert [plan.settings.meaning_model for plan in plans] == ["some/model", None]


def test_a_request_is_refused_without_the_extra(demo_store, monkeypatch):
    monkeypatch.setattr(sentence_model, "find_spec", lambda _: None)
    with Workspace.open(demo_store) as workspace, pytest.raises(LinkerError, match=r"operator.*\[meaning\]"):
        plan_run(RunRequest(**SIDES, meaning=True), workspace)


@pytest.mark.usefixtures("sentence_model")
def test_the_service_does_not_start_without_its_model_folder(demo_store):
    done = run_linker("serve", "--store", demo_store, "--port", 0, "--meaning-model", "./absent", timeout=60)
    assert "no model folder" in done.stderr
