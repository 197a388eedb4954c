"""Real processes, real signals and a real lack of room."""

import os
import random
import signal
import subprocess
import time

import pytest

import bondline
from bondline.store import target
from store.cubes import (
    FORMATS,
    assert_holds,
    assert_no_false_values,
    chunks_done,
    finish,
    invoke,
    names_in,
    start,
    wait_until,
)

resource = pytest.importorskip("resource")
both_formats = pytest.mark.parametrize("name", FORMATS)


def with_default_interrupt():
    # A test run in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@both_formats
def test_signals_at_random_moments_then_a_resume(tmp_path, name, long_study):
    (study, expected), path, draws = long_study, tmp_path / name, random.Random(name)
    done = 0
    for number in (signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
        process = start("run", study, "-o", path, "--workers=1", preexec_fn=with_default_interrupt)
        if names_in(tmp_path):
            # It has begun once it says so, and is then held while we look at its chunks.
            assert process.stderr.readline().startswith("Computing")
            goal = done + draws.randint(1, 4)
            while True:
                time.sleep(draws.uniform(0, 0.004))
                process.send_signal(signal.SIGSTOP)
                if (done := chunks_done(path)) >= goal:
                    break
                process.send_signal(signal.SIGCONT)
        else:
            wait_until(lambda: names_in(tmp_path))  # It is laying out the cube.
        process.send_signal(number)
        process.send_signal(signal.SIGCONT)
        _, errors = finish(process, -number if number == signal.SIGKILL else 128 + number)
        assert number == signal.SIGKILL or "same command resumes" in errors
        assert chunks_done(path) >= done
        done = chunks_done(path)
        assert_no_false_values(tmp_path)
        with pytest.raises(bondline.InputError):
            bondline.open_cube(path)
    assert f"skipped {done} finished chunks" in invoke("run", study, "-o", path).stdout
    assert_holds(path, expected)
    assert names_in(tmp_path) == [name]


@pytest.mark.parametrize(
    ("name", "options"), [("cube.nc", ["-q", "-q"]), ("cube.zarr", ["--shard=0/2", "--shard=1/2"])]
)
def test_processes_at_the_same_moment(tmp_path, long_study, name, options):
    study, expected = long_study
    for process in [start("run", study, "-o", tmp_path / name, option) for option in options]:
        finish(process)
    assert_holds(tmp_path / name, expected)
    assert names_in(tmp_path) == [name]


@pytest.fixture
def limit_file_size():
    original = resource.getrlimit(resource.RLIMIT_FSIZE)
    yield lambda size: resource.setrlimit(resource.RLIMIT_FSIZE, (size or original[0], original[1]))
    resource.setrlimit(resource.RLIMIT_FSIZE, original)


@both_formats
def test_a_file_size_limit(tmp_path, name, long_study, limit_file_size, monkeypatch):
    (study, expected), path = long_study, tmp_path / name
    limit_file_size(300_000)
    assert "file size limit" in invoke("run", study, "-o", path, status=2).stderr
    assert names_in(tmp_path) == []
    # A quota gives no such warning.
    monkeypatch.setattr(target.folders, "check_room", lambda *_: None)
    assert "is unfinished" in invoke("run", study, "-o", path, status=1).stderr
    limit_file_size(None)
    assert_no_false_values(tmp_path)
    invoke("run", study, "-o", path)
    assert_holds(path, expected)


@pytest.fixture
def small_disk(tmp_path):
    command = ["mount", "-t", "tmpfs", "-o", "size=70m", "tmpfs", tmp_path]
    if os.geteuid() or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@both_formats
def test_a_disk_that_fills_during_the_run(small_disk, name, long_study, monkeypatch):
    (study, expected), path = long_study, small_disk / name
    (small_disk / "other").write_bytes(bytes(40_000_000))
    assert "its disk has" in invoke("run", study, "-o", path, status=2).stderr
    with monkeypatch.context() as patch:
        patch.setattr(target.folders, "check_room", lambda *_: None)
        assert "No space left" in invoke("run", study, "-o", path, status=1).stderr
    assert_no_false_values(small_disk)
    (small_disk / "other").unlink()
    invoke("run", study, "-o", path)
    assert_holds(path, expected)
