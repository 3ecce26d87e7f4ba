"""Installing a source model: whole or not at all, from a folder, an archive or a server on loopback."""

import errno
import io
import tarfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from riskdash import InputError, Study, sweep
from riskdash.analysis.pipeline.run import Run
from riskdash.sources.inputs import Scenario
from riskdash.sources.installed import catalogue, fetching, store
from riskdash.sources.installed.store import MODEL_FORMATS
from riskdash.sources.installed_model import InstalledModel
from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import SiteRuptures


class OneRupture(InstalledModel):
    """The least that a format can be: rate.csv gives the rate of one earthquake."""

    name = "one"
    title = "the format of one rupture"
    citation = "A test"
    fault_names = ("Only fault",)

    @classmethod
    def recognises(cls, files):
        return any(name.endswith("rate.csv") for name in files)

    @classmethod
    def compact(cls, files):
        return {"rate": np.array(float(next(data for name, data in files.items() if name.endswith("rate.csv"))))}

    def __init__(self, arrays):
        self.rate = float(arrays["rate"])

    def ruptures_at(self, lon, lat, max_distance_km, activity):
        rate = self.rate * activity.get("Only fault", 1)
        table = Scenarios.listed([Scenario(source="Only fault", magnitude=6, rrup_km=10, annual_rate=rate)])
        return SiteRuptures(table, np.zeros(1))

    def traces_near(self, lon, lat, reach_km):
        return []


def tar_of(rate):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, data in (
            ("../model/rate.csv", str(rate).encode()),
            ("noise", np.random.default_rng(1).bytes(50_000)),
        ):
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return stream.getvalue()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty data folder, in which "mine" is then installed with a rate of 0.01."""
    MODEL_FORMATS.register(OneRupture)
    monkeypatch.setenv("RISKDASH_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setitem(catalogue.CATALOGUE, "mine", catalogue.Listing("Mine", "one", "http://127.0.0.1:1/"))
    (tmp_path / "model").mkdir()
    (tmp_path / "model/rate.csv").write_text("0.01")
    fetching.add_model("mine", tmp_path / "model")
    yield tmp_path
    MODEL_FORMATS.remove("one")


@pytest.fixture
def serve(monkeypatch):
    """Serves some bytes on loopback, under a stated length, as the address of every download."""
    answer = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(answer["status"])
            if answer["length"]:
                self.send_header("Content-Length", str(answer["length"]))
            self.end_headers()
            self.wfile.write(answer["body"])

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("RISKDASH_MODEL_URL", f"http://127.0.0.1:{server.server_port}/model.tar.gz")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield lambda body, length=None, status=200: answer.update(body=body, length=length, status=status)
    server.shutdown()
    server.server_close()


STUDY = {"site": {"lon": 10, "lat": 45}, "source_model": {"name": "mine"}}


def total_rate(**chosen):
    return Run(Study(**STUDY).with_values(chosen)).shaking.scenarios.annual_rate.sum()


def test_a_download_replaces_the_model_and_the_cache_follows(folder, serve, cli):
    assert total_rate() == 0.01
    serve(tar_of(0.02), len(tar_of(0.02)))
    status, out, err = cli("models", "add", "mine")
    assert status == 0 and "mine is installed" in out and "Downloading" in err
    assert total_rate() == 0.02
    assert sorted(path.name for path in folder.rglob("*") if path.is_file()) == ["mine.npz", "rate.csv"]


WHOLE = tar_of(0.02)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((WHOLE[:20_000], len(WHOLE)), "stopped after 20,000 of"),
        ((WHOLE[:20_000],), "damaged, cut short"),
        ((WHOLE[:-4],), "damaged, cut short"),
        ((WHOLE[:30_000] + b"?" + WHOLE[30_001:],), "damaged, cut short"),
        ((b"<html>Sign in</html>",), "not a zip or tar archive"),
        ((b"", None, 404), "could not be downloaded"),
    ],
)
def test_a_bad_download_leaves_the_models_as_they_were(folder, serve, answer, message):
    serve(*answer)
    with pytest.raises(InputError, match=message):
        fetching.add_model("mine")
    assert total_rate() == 0.01 and [path.name for path in store.models_folder().iterdir()] == ["mine.npz"]


def test_a_full_disk_leaves_them_too(folder, monkeypatch):
    def write_half(file, **arrays):
        file.write(b"PK half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez_compressed", write_half)
    with pytest.raises(InputError, match="mine.npz: cannot be written: No space left"):
        fetching.add_model("mine", folder / "model")
    assert total_rate() == 0.01 and [path.name for path in store.models_folder().iterdir()] == ["mine.npz"]


def test_what_is_no_model_or_no_name_is_refused(folder, cli):
    (folder / "empty").mkdir()
    for words, message in (
        (["add", "mine", "--from", folder / "empty"], "empty: is not a source model in"),
        (["add", "mine", "--from", folder / "nowhere"], "cannot be read"),
        (["add", "../mine", "--from", folder / "model"], "is not a model's name"),
        (["add", "usgs-2018"], "Did you mean 'usgs-2018-west'?"),
        (["add"], "say which model"),
        (["remove", "other"], "other: is not installed. Installed: mine"),
    ):
        status, _, err = cli("models", *words)
        assert status == 2 and message in err
    assert total_rate() == 0.01


def test_list_add_from_a_zip_and_remove(folder, cli, monkeypatch):
    with zipfile.ZipFile(folder / "model.zip", "w") as archive:
        archive.writestr("deep/rate.csv", "0.03")
    cli("models", "add", "zipped", "--from", folder / "model.zip")
    assert total_rate(**{"source_model.name": "zipped"}) == 0.03
    assert [entry["name"] for entry in cli("models", "list", "--json")["models"]] == ["mine", "zipped"]
    cli("models", "remove", "mine")
    with pytest.raises(InputError, match="source_model.name: 'mine' is not installed.*riskdash models add mine$"):
        total_rate()
    monkeypatch.setattr(fetching, "MAX_UNPACKED_BYTES", 3)
    assert "more than the limit" in cli("models", "add", "zipped", "--from", folder / "model.zip")[2]


def test_a_damaged_copy_says_how_to_mend_it(folder, cli):
    path = store.models_folder() / "mine.npz"
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="is damaged. Install it again: riskdash models add mine"):
        total_rate()
    assert "is damaged" in cli("models")[1]


def test_a_named_fault_is_scaled_beside_the_studys_own(folder):
    own = [{"magnitude": 7, "rrup_km": 20, "annual_rate": 0.5}]
    scaled = {"source_model.faults": [{"name": "Only fault", "activity": 3}]}
    assert total_rate(scenarios=own, **scaled) == pytest.approx(0.53)
    assert total_rate(**{"source_model.faults": [{"name": "Only fault", "activity": 0}]}) == 0
    with pytest.raises(InputError, match=r"source_model.faults\[0\].name: .* no fault 'only'. It has: Only fault"):
        total_rate(**{"source_model.faults": [{"name": "only"}]})


def test_a_sweep_does_not_reuse_the_points_of_another_copy(folder):
    study = Study(**STUDY, solver={"method": "monte_carlo", "samples": 64})
    assert next(sweep(study, {"seed": [1]}, out=folder / "out")).result.total_rate == 0.01
    (folder / "model/rate.csv").write_text("0.04")
    fetching.add_model("mine", folder / "model")
    with pytest.warns(UserWarning, match="run again"):
        assert next(sweep(study, {"seed": [1]}, out=folder / "out")).result.total_rate == 0.04
