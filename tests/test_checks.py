"""These tests run pytest on a small invented checkout, to see which tests it chooses and which skips it allows."""

import re
import shutil

import pytest

from tests.real_files import CHECKOUT

CHOICES = """
import pytest
from tests.seeds import seeds

def test_quick(): pass

@pytest.mark.slow
def test_long(): pass

@pytest.mark.postgresql
def test_on_a_server(): pass

@seeds(5, 2)
def test_random(seed): pass
"""
NEEDS_A_REAL_FILE = """
from tests.real_files import real_data

def test_statuses(): assert real_data("statuses/statuses.tsv").read_text() == "invented"
"""
QUICK = {"test_quick", "test_random[5]"}
SLOW = {"test_long", "test_random[6]"}


@pytest.fixture
def run_tests(pytester, monkeypatch):
    """Return a function that runs one test module in a checkout with this project's plugins and settings."""
    for variable in ("CI", "DATABASE_URL", "DJANGO_SETTINGS_MODULE", "PYTHONPATH", "SECUNDUM_TEST_SEEDS"):
        monkeypatch.delenv(variable, raising=False)
    checkout = pytester.path / "checkout"
    for folder in ("tests", "docs"):
        (checkout / folder).mkdir(parents=True)
    for module in ("__init__", "real_files", "seeds", "selection", "skips"):
        shutil.copy(CHECKOUT / "tests" / f"{module}.py", checkout / "tests")
    shutil.copy(CHECKOUT / "docs/real-files.md", checkout / "docs")
    (checkout / "tests/conftest.py").write_text('pytest_plugins = ["tests.selection", "tests.skips"]')
    settings = (CHECKOUT / "pyproject.toml").read_text()
    (checkout / "pyproject.toml").write_text(settings.replace("--ds=tests.settings", ""))
    monkeypatch.chdir(checkout)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def run(module, *arguments, workers=0, **environment):
        (checkout / "tests/test_invented.py").write_text(module)
        for variable, value in environment.items():
            monkeypatch.setenv(variable, value)
        return pytester.runpytest_subprocess("-p", "xdist.plugin", f"-n{workers}", "-rA", *arguments)

    return run


def passed(result):
    return {line.partition("::")[2] for line in result.outlines if line.startswith("PASSED")}


@pytest.mark.parametrize("workers", [0, 1])
def test_by_default_the_slow_tests_are_left_out_and_a_line_says_how_to_run_them(run_tests, workers):
    result = run_tests(CHOICES, workers=workers, CI="true")
    assert (result.ret, passed(result)) == (0, QUICK)
    assert "`./run test -m slow` runs them" in result.stdout.str()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["-m", "slow"], SLOW),
        (["-k", "long"], {"test_long"}),
        (["tests/test_invented.py::test_long"], {"test_long"}),
        (["tests/test_invented.py"], QUICK | SLOW),
    ],
)
def test_slow_tests_run_when_they_are_chosen(run_tests, arguments, expected):
    result = run_tests(CHOICES, *arguments)
    assert (result.ret, passed(result)) == (0, expected)
    assert "left out" not in result.stdout.str()


def test_on_postgresql_the_whole_folder_runs_every_test(run_tests):
    result = run_tests(CHOICES, "tests", workers=1, DATABASE_URL="postgres://127.0.0.1:1/unused", CI="true")
    assert (result.ret, passed(result)) == (0, QUICK | SLOW | {"test_on_a_server"})


def test_a_named_test_that_needs_postgresql_says_so(run_tests):
    result = run_tests(CHOICES, "tests/test_invented.py::test_on_a_server")
    result.stdout.fnmatch_lines(["SKIPPED *test_on_a_server*"])
    result.assert_outcomes(skipped=1)


def test_without_the_shared_folder_ci_passes_and_names_the_tests_that_it_skipped(run_tests):
    result = run_tests(NEEDS_A_REAL_FILE, workers=1, CI="true")
    assert result.ret == 0
    result.stdout.fnmatch_lines(["SKIPPED *::test_statuses*needs a real file*statuses/statuses.tsv"])


def test_with_the_shared_folder_a_missing_real_file_fails_in_ci_only(run_tests, pytester):
    (folder := pytester.path / "shared/data/statuses").mkdir(parents=True)
    run_tests(NEEDS_A_REAL_FILE).assert_outcomes(skipped=1)
    run_tests(NEEDS_A_REAL_FILE, CI="true").assert_outcomes(failed=1)
    (folder / "statuses.tsv").write_text("invented")
    run_tests(NEEDS_A_REAL_FILE, CI="true").assert_outcomes(passed=1)


@pytest.mark.parametrize("has_shared_folder", [False, True])
@pytest.mark.parametrize(
    "module",
    [
        "def test_it(): pytest.skip('no redis-server')",
        "@pytest.fixture\ndef page(): pytest.skip('no browser')\ndef test_it(page): pass",
        "@pytest.mark.parametrize('file', [])\ndef test_it(file): pass",
        "@pytest.mark.xfail\ndef test_it(): assert False",
        "pytest.skip('no library', allow_module_level=True)",
    ],
    ids=["in a test", "in a fixture", "no parameters", "expected to fail", "a whole module"],
)
def test_any_other_skip_fails_in_ci(run_tests, pytester, module, has_shared_folder):
    if has_shared_folder:
        pytester.mkdir("shared")
    result = run_tests(f"import pytest\n{module}", CI="true")
    assert result.ret in (pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.INTERRUPTED)
    assert "In CI a skipped test is a failure" in result.stdout.str()


def test_a_real_file_that_the_manual_does_not_list_fails_whether_it_is_there_or_not(run_tests, pytester):
    module = NEEDS_A_REAL_FILE.replace("statuses.tsv", "unlisted.tsv")
    run_tests(module).assert_outcomes(failed=1)
    (folder := pytester.path / "shared/data/statuses").mkdir(parents=True)
    (folder / "unlisted.tsv").write_text("invented")
    result = run_tests(module)
    result.assert_outcomes(failed=1)
    assert "docs/real-files.md does not say where statuses/unlisted.tsv comes from" in result.stdout.str()


def test_no_test_or_benchmark_finds_its_own_way_to_the_shared_folder():
    modules = [*CHECKOUT.glob("tests/**/*.py"), *CHECKOUT.glob("benchmarks/*.py")]
    finders = {
        str(module.relative_to(CHECKOUT))
        for module in modules
        if re.search(r'/ "shared\b|\bshared/(data|papers|tools)|\bSHARED\b', module.read_text())
    }
    assert finders == {
        "benchmarks/real_files.py",
        "tests/real_files.py",
        "tests/skips.py",
        "tests/test_checks.py",
    }
