import cosim
from cosim.results.folder import is_our_report
from tests.report.support import words
from tests.support import cli, problems_in


def test_a_report_replaces_only_a_report(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run.report() == run.report()
    assert is_our_report(tmp_path / "report.html")
    (tmp_path / "report.html").write_text("mine")
    assert problems_in(run.report) == [
        "report.html: this file is not a report of cosim's. Move it, or choose another file with --out."
    ]
    assert "this is a folder" in problems_in(lambda: run.report(tmp_path))[0]
    assert "cannot write the report" in problems_in(lambda: run.report("report.html/below.html"))[0]
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"report.html": "mine"}


def test_the_command_writes_into_the_folder_and_names_no_path(tmp_path):
    (tmp_path / "flow.csv").write_text("time,flow\n0,1\n5,2\n")
    source = cosim.Source(file=tmp_path / "flow.csv", column="flow")
    cosim.Scenario(duration=10, components={"flow": source}).run(out=tmp_path / "run")
    done = cli("report", "run", cwd=tmp_path)
    report = tmp_path / "run" / "report.html"
    assert (done.returncode, done.stdout) == (0, f"The report is {report.relative_to(tmp_path)}\n")
    assert "flow.csv" in words(report)
    assert tmp_path.name not in words(report)


def test_the_command_refuses_a_folder_without_results(tmp_path):
    done = cli("report", ".", "--out", "r.html", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (
        2,
        ".: there is no run.json here. Name a folder that cosim wrote.\n",
    )
