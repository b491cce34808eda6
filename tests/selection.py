"""This plugin leaves out the slow tests unless they are asked for, and those that do not concern the database in use."""

import os

import pytest

# The tests in these folders start installations, which take their database from the environment.
FOLDERS_OF_INSTALLATIONS = {"system", "release"}


def pytest_addoption(parser):
    parser.addoption(
        "--database-only", action="store_true", help="leave out the tests that reach no database"
    )


def reaches_a_database(item):
    """Say whether a test could use the database. pytest-django blocks it for one that does not ask for it."""
    asks = {"db", "transactional_db", "django_db_setup"} & set(item.fixturenames)
    is_marked = any(map(item.get_closest_marker, ("django_db", "postgresql")))
    return bool(asks or is_marked or item.path.parent.name in FOLDERS_OF_INSTALLATIONS)


def names_paths(config):
    return config.args_source is pytest.Config.ArgsSource.ARGS


def leaves_out_slow_tests(config):
    choices = (config.getoption(option, None) for option in ("markexpr", "keyword", "lf"))
    return not names_paths(config) and not any(choices)


def pytest_collection_modifyitems(config, items):
    unwanted_marks = {"slow"} if leaves_out_slow_tests(config) else set()
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        if names_paths(config) or config.getoption("keyword"):
            # Whoever names such a test is told why it did not run.
            for item in items:
                if item.get_closest_marker("postgresql"):
                    item.add_marker(pytest.mark.skip(reason="DATABASE_URL does not name PostgreSQL"))
        else:
            unwanted_marks.add("postgresql")
    left_out = {item for item in items if any(map(item.get_closest_marker, unwanted_marks))}
    if config.getoption("database_only"):
        left_out |= {item for item in items if not reaches_a_database(item)}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def pytest_terminal_summary(terminalreporter, config):
    if leaves_out_slow_tests(config):
        terminalreporter.write_line(
            "The slow tests were left out: `./run test -m slow` runs them, and `./run test tests` runs all."
        )
