"""The limits that a process's surroundings set, read from invented files."""

import pytest

from fuzzycast_kernels.compiler import cores

V1 = "cgroup cgroup rw,cpu,cpuacct"
V2 = "cgroup2 cgroup2 rw"


def v1_files(folder, granted):
    return {f"{folder}cpu.cfs_quota_us": f"{granted}\n", f"{folder}cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "root", "system", "files", "expected"),
    [
        ("0::/", "/", V2, {"cpu.max": "150000 100000\n"}, 2),
        ("0::/", "/", V2, {"cpu.max": "5000 100000\n"}, 1),
        ("0::/", "/", V2, {"cpu.max": "max 100000\n"}, None),
        ("0::/", "/", V2, {"cpu.max": ""}, None),
        ("0::/a/b", "/", V2, {"a/cpu.max": "300 100", "a/b/cpu.max": "800 100"}, 3),
        ("0::/a/b", "/", V2, {"c/cpu.max": "100 100", "a/b/cpu.max": "800 100"}, 8),
        ("3:cpu,cpuacct:/docker/x", "/docker/x", V1, v1_files("", 400000), 4),
        ("3:cpu,cpuacct:/job\n2:cpuset:/\n0::/", "/", V1, v1_files("job/", 200000), 2),
        ("3:cpu,cpuacct:/", "/", V1, v1_files("", -1), None),
        ("nonsense", "/", V2, {"cpu.max": "100 100"}, None),
    ],
)
def test_quotas(tmp_path, membership, root, system, files, expected):
    mount = tmp_path / "groups"
    for name, text in files.items():
        (mount / name).parent.mkdir(parents=True, exist_ok=True)
        (mount / name).write_text(text)
    (tmp_path / "cgroup").write_text(membership)
    (tmp_path / "mountinfo").write_text(
        f"1 0 8:1 / / rw - ext4 /dev/sda rw\n2 1 0:30 {root} {mount} rw shared:9 - {system}\n"
    )
    assert cores.quota(tmp_path) == expected


def test_a_system_without_control_groups(tmp_path):
    assert cores.quota(tmp_path) is None


@pytest.mark.parametrize("value", ["", "0", "-1", "many", "1.5"])
def test_a_bad_openmp_variable_is_passed_over(monkeypatch, value):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    expected = cores.allowed(64)
    monkeypatch.setenv("OMP_NUM_THREADS", value)
    assert cores.allowed(64) == expected
