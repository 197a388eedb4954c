import os

import pytest

from bondline.sweep import threads


@pytest.fixture(autouse=True)
def node(tmp_path, monkeypatch):
    """A machine of 64 cores, of which 16 are ours, with its control groups in `tmp_path`."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(threads, "_MEMBERSHIPS", tmp_path / "self")
    monkeypatch.setattr(threads, "_CGROUPS", tmp_path)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, 16),
        ({"SLURM_CPUS_ON_NODE": "6"}, 6),
        ({"SLURM_CPUS_ON_NODE": "6", "SLURM_CPUS_PER_TASK": "3"}, 3),
        ({"SLURM_CPUS_PER_TASK": "32"}, 16),
        ({"SLURM_CPUS_PER_TASK": "many"}, 16),
    ],
)
def test_affinity_and_slurm_allocation(monkeypatch, environment, expected):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert threads.default_threads() == expected


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"self": "0::/a/b", "a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 3),
        ({"self": "0::/", "cpu.max": "50000 100000"}, 1),
        ({"self": "0::/", "cpu.max": "max 100000"}, 16),
        ({"self": "1:cpu:/", "cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "10"}, 16),
        ({"self": "1:cpu:/box", "cpu/cpu.cfs_quota_us": "40", "cpu/cpu.cfs_period_us": "10"}, 4),
    ],
)
def test_container_quota(tmp_path, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert threads.default_threads() == expected
