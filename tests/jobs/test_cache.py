"""The cache on a real disk: whatever happens to it, the answer is the same and the log says so once."""

import ast
import contextlib
import os
import pickle
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import diskcache
import numpy as np
import pytest

import bubblegw
from bubblegw.jobs import cache, database
from bubblegw.jobs.cache import Store
from tests.support.paths import ROOT
from tests.support.programs import posix_only

LIMIT = 10**7
COMPLAINT = "is not working"


def numbers(i):
    return np.random.default_rng(i).random(600) * 1e-30


def answers(store, count=40):
    """Asks for `count` arrays, checks their bytes, and says how many had to be computed."""
    computed = []
    for i in range(count):
        got = store.remembered(f"entry {i}", lambda i=i: computed.append(i) or numbers(i))
        assert got.tobytes() == numbers(i).tobytes()
    return len(computed)


def sql(file, *statement):
    with contextlib.closing(sqlite3.connect(file)) as connection, connection:
        return connection.execute(*statement).fetchall()


def python(script, *arguments):
    return subprocess.Popen(
        [sys.executable, "-c", f"from tests.jobs.test_cache import *\n{script}", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stderr=subprocess.PIPE,
        text=True,
    )


def log_of(process):
    log = process.communicate(timeout=120)[1]
    assert process.returncode == 0, log
    return log


@pytest.fixture
def filled(tmp_path):
    store = Store(tmp_path, LIMIT)
    assert answers(store) == 40
    return store


@pytest.fixture
def file(tmp_path):
    """A full database that nobody has open."""
    answers(store := Store(tmp_path, LIMIT))
    store._database.close()
    return store.folder / "cache.db"


@pytest.fixture
def no_rest(monkeypatch):
    monkeypatch.setattr(cache, "RETRY_SECONDS", 0)


def test_entries_outlast_a_restart(filled, tmp_path, caplog):
    again = Store(tmp_path, LIMIT)
    assert answers(again) == 0
    assert again.usage() == (40, (again.folder / "cache.db").stat().st_size)
    assert again.problem is None
    assert not caplog.records


@posix_only
def test_the_folder_is_private(filled):
    assert filled.folder.stat().st_mode & 0o777 == 0o700


def test_the_settings_name_the_folder_and_the_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("BUBBLEGW_CACHE", str(tmp_path))
    monkeypatch.setenv("BUBBLEGW_CACHE_MB", "3")
    assert (cache.store().folder.parent, cache.store().size_limit) == (tmp_path, 3_000_000)
    monkeypatch.setenv("BUBBLEGW_CACHE_MB", "lots")
    with pytest.raises(bubblegw.InputError, match="BUBBLEGW_CACHE_MB = 'lots'"):
        cache.store()


def test_the_size_limit_holds_on_disk_also_when_it_is_lowered(tmp_path):
    for limit in (3 * 10**6, 10**6):
        store = Store(tmp_path, limit)
        for i in range(700):
            assert store.put(f"{limit} {i}", numbers(i) if i % 100 < 99 else np.zeros(50_000))
            assert sum(file.stat().st_size for file in store.folder.iterdir()) <= limit
        assert store.get(f"{limit} 0") is None
        assert store.put("newest", numbers(0))
        assert store.get("newest") is not None


def test_keys_hold_the_version_of_the_numerics(filled, monkeypatch):
    monkeypatch.setattr(cache, "NUMERICS", cache.NUMERICS + 1)
    assert filled.keys("entry") == []
    assert answers(filled) == 40


def test_keys_hold_the_history_and_the_accuracy(tmp_path, monkeypatch):
    monkeypatch.setenv("BUBBLEGW_CACHE", str(tmp_path))
    base = {"model": "delta", "beta_over_h": 13, "w": 0.2, "rtol": 1e-3}
    changes = [{}, {"model": "exponential"}, {"beta_over_h": 14}, {"w": 0.21}, {"vacuum_decay": 1}, {"rtol": 2e-3}]
    cold, warm = ([bubblegw.shape(1, **base | change).total.tobytes() for change in changes] for _ in range(2))
    assert cold == warm
    assert cache.store().usage()[0] == len(changes)


@pytest.mark.slow
def test_several_processes_at_once(tmp_path):
    script = """
database.LOCK_SECONDS = 60  # on a busy machine
print(file=sys.stderr, flush=True)
while not Path(sys.argv[1], "go").exists():
    __import__("time").sleep(0.005)
for _ in range(3):
    answers(Store(Path(sys.argv[1]), LIMIT), 200)
"""
    processes = [python(script, tmp_path) for _ in range(3)]
    for process in processes:
        process.stderr.readline()
    (tmp_path / "go").touch()
    assert [log_of(process) for process in processes] == [""] * 3
    assert answers(Store(tmp_path, LIMIT), 200) == 0


def test_several_threads_at_once(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(database, "LOCK_SECONDS", 60)
    store = Store(tmp_path, LIMIT)
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(answers, [store] * 8))
    assert answers(store) == 0
    assert not caplog.records


# Damage


def garbage(file):
    file.write_bytes(np.random.default_rng(0).bytes(50_000))


def truncated(file):
    os.truncate(file, file.stat().st_size // 2 + 7)


def damaged_in_the_middle(file):
    with file.open("r+b") as opened:
        opened.seek(file.stat().st_size // 2)
        opened.write(b"\xa5" * 30_000)


def one_bit_flipped(file):
    data = bytearray(file.read_bytes())
    data[data.index(numbers(7)[-20:].tobytes())] ^= 1
    file.write_bytes(data)


def entries_swapped(file):
    sql(file, "UPDATE Cache SET value = (SELECT value FROM Cache WHERE rowid = 1) WHERE rowid = 2")


DAMAGE = [garbage, truncated, damaged_in_the_middle, one_bit_flipped, entries_swapped]


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_changes_no_answer_is_logged_once_and_heals(file, tmp_path, damage, caplog, no_rest):
    damage(file)
    store = Store(tmp_path, LIMIT)
    assert answers(store) > 0
    answers(store)
    assert answers(store) == 0
    assert store.problem is None
    assert caplog.text.count(COMPLAINT) == len(caplog.records) == 1


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_while_it_is_open(filled, damage, caplog):
    damage(filled.folder / "cache.db")
    answers(filled)
    answers(filled)
    assert len(caplog.records) <= 1  # none if the good pages are still in memory


@pytest.mark.parametrize("damage", [*DAMAGE, lambda file: sql(file, "ALTER TABLE Cache RENAME COLUMN value TO other")])
@pytest.mark.parametrize("noticed", [False, True])
def test_clear_mends_damage(file, tmp_path, damage, noticed):
    damage(file)
    store = Store(tmp_path, LIMIT)
    if noticed:
        answers(store)
    store.clear()
    assert (store.usage()[0], answers(store), answers(store), store.problem) == (0, 40, 0, None)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not delete a file that is open")
@pytest.mark.parametrize("how", ["file", "folder", "clear"])
def test_deleted_while_open(filled, tmp_path, how, caplog):
    if how == "clear":
        Store(tmp_path, LIMIT).clear()
    else:
        (filled.folder / "cache.db").unlink()
    if how == "folder":
        filled.folder.rmdir()
    assert answers(filled) == 40
    assert answers(Store(tmp_path, LIMIT)) == 0  # others see what it has written since
    assert not caplog.records


def test_a_folder_that_cannot_be_made(tmp_path, caplog, no_rest):
    (tmp_path / "file").touch()
    store = Store(tmp_path / "file" / "cache", LIMIT)
    assert answers(store) == answers(store) == 40
    assert store.usage() == (0, 0)
    with pytest.raises(OSError) as refused:  # each operating system has its own words for it
        store.folder.mkdir(parents=True, exist_ok=True)
    assert store.problem == refused.value.strerror
    assert caplog.text.count(COMPLAINT) == 1


@pytest.mark.parametrize("lock", ["IMMEDIATE", "EXCLUSIVE"])
def test_a_database_that_stays_locked(file, tmp_path, monkeypatch, caplog, lock):
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.05)
    with contextlib.closing(sqlite3.connect(file)) as other:
        other.execute(f"BEGIN {lock}")
        answers(Store(tmp_path, LIMIT))
    assert caplog.text.count("another process keeps it locked") == 1
    assert answers(Store(tmp_path, LIMIT)) == 0


@posix_only
def test_read_only():
    script = """
numbers(0)  # imports what it needs while it still may
if os.getuid() == 0:
    os.setuid(65534)
cache.RETRY_SECONDS = 0
store = Store(Path(sys.argv[1]), LIMIT)
answers(store, 50)
assert "readonly" in store.problem, store.problem
store.clear()
assert "cannot be deleted" in store.problem, store.problem
"""
    with tempfile.TemporaryDirectory() as name:  # unlike tmp_path, another user can reach it
        answers(store := Store(Path(name), LIMIT))
        for path, mode in ((store.folder / "cache.db", 0o444), (store.folder, 0o555), (Path(name), 0o555)):
            path.chmod(mode)
        assert log_of(python(script, name)).count(COMPLAINT) == 1


@posix_only
@pytest.mark.slow
def test_a_full_disk(tmp_path):
    script = """
import resource
cache.RETRY_SECONDS = 0
_, most = resource.getrlimit(resource.RLIMIT_FSIZE)
store = Store(Path(sys.argv[1]), LIMIT)
for room in (0, 100_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, most))
    answers(store)
    assert answers(store) > 20 and store.problem
resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
answers(store)
assert answers(store) == 0 and not store.problem
"""
    assert log_of(python(script, tmp_path)).count(COMPLAINT) == 1


def test_a_spectrum_is_the_same_from_a_damaged_cache(tmp_path, monkeypatch, caplog):
    def spectrum(folder):
        monkeypatch.setenv("BUBBLEGW_CACHE", str(tmp_path / folder))
        return bubblegw.shape([0.1, 1], model="delta", beta_over_h=13, w=0.2).total.tobytes()

    (tmp_path / "bad" / "v1").mkdir(parents=True)
    garbage(tmp_path / "bad" / "v1" / "cache.db")
    assert spectrum("good") == spectrum("good") == spectrum("bad") == spectrum("bad")
    assert caplog.text.count(COMPLAINT) == 1


# What someone else may have put there


class Trap:
    """Makes a folder when it is unpickled."""

    def __init__(self, folder):
        self.folder = folder

    def __reduce__(self):
        return os.mkdir, (str(self.folder),)


def test_planted_pickles_are_never_unpickled(filled, tmp_path):
    trap = Trap(tmp_path / "sprung")
    with diskcache.Cache(filled.folder, disk_min_file_size=1000) as plain:
        plain[cache._versioned("entry 0")] = trap
        plain[cache._versioned("entry 1")] = [trap, "in a file" * 1000]
        plain[trap] = b"under a pickled key"
        plain[cache._versioned("entry 2")] = pickle.dumps(trap)

        store = Store(tmp_path, LIMIT)
        assert answers(store) == 3
        assert len(store.keys("")) == 40
        assert len(list(store._database)) == store.usage()[0] == 41
        assert not trap.folder.exists()

        list(plain)  # the trap does work
        assert trap.folder.exists()
    trap.folder.rmdir()
    answers(Store(tmp_path, 100_000), 100)  # evicts it
    store.clear()
    assert not trap.folder.exists()


def test_a_row_that_names_a_file_neither_reads_nor_deletes_it(file, tmp_path):
    (precious := tmp_path / "precious").write_bytes(sql(file, "SELECT value FROM Cache WHERE rowid = 1")[0][0])
    sql(file, "UPDATE Cache SET filename = ?, mode = ?", (str(precious), diskcache.core.MODE_BINARY))
    store = Store(tmp_path, LIMIT)
    assert answers(store) == 40
    store.clear()
    assert precious.exists()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("_directory", "ELSEWHERE"),
        ("disk__directory", "ELSEWHERE"),
        ("sqlite_temp_store_directory", "'ELSEWHERE'"),
        ("sqlite_journal_mode", "wal"),
        ("sqlite_query_only", 1),
        ("sqlite_max_page_count", 1),
        ("sqlite_mmap_size", 2**30),
        ("eviction_policy", "none"),
        ("size_limit", 2**60),
        ("cull_limit", 0),
        ("size", -(2**60)),
        ("count", "many"),
        ("_page_size", 0),
        ("_disk", "none"),
        ("get", 1),
        ("disk_min_file_size", 0),
        ("disk_fetch", 1),
    ],
)
def test_the_settings_table_is_not_obeyed(tmp_path, key, value, caplog):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    running = Store(tmp_path, 400_000)
    answers(running, 1)
    value = value.replace("ELSEWHERE", str(elsewhere)) if isinstance(value, str) else value
    sql(running.folder / "cache.db", "INSERT OR REPLACE INTO Settings VALUES (?, ?)", (key, value))
    for store in (running, Store(tmp_path, 400_000)):
        with ThreadPoolExecutor(1) as thread:  # each thread's connection reads the table anew
            thread.submit(answers, store, 100).result()
        assert store.usage()[0] > 0
        assert [(file.name, file.stat().st_size <= 400_000) for file in store.folder.iterdir()] == [("cache.db", True)]
        assert store._database._sql("PRAGMA mmap_size").fetchall() == [(0,)]
        assert store._database._sql("PRAGMA temp_store_directory").fetchall() == []
    assert not list(elsewhere.iterdir())
    assert not caplog.records


def test_nothing_is_stored_as_a_pickle(file):
    assert sql(file, "SELECT DISTINCT typeof(key), raw, mode, filename FROM Cache") == [
        ("text", 1, diskcache.core.MODE_RAW, None)
    ]


def test_only_the_pipes_to_the_workers_use_pickle():
    users = set()
    for source in Path(bubblegw.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = {getattr(node, "module", None), *(alias.name for alias in node.names)}
                if names & {"pickle", "cloudpickle", "dill", "shelve", "marshal"}:
                    users.add(source.name)
            elif isinstance(node, ast.keyword) and node.arg == "allow_pickle":
                assert ast.literal_eval(node.value) is False, source
    assert users == {"pools.py", "worker.py"}
