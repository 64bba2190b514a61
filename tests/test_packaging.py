import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

from tests.support.worlds import ROOT


def test_a_wheel_built_from_a_git_url_runs_the_main_job_outside_the_checkout(tmp_path):
    def call(*command, cwd=tmp_path):
        return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout

    source = tmp_path / "source"
    for name in ("twin", "scenarios"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        call(*git, *arguments, cwd=source)
    pip = [sys.executable, "-m", "pip"]
    call(*pip, "wheel", "--no-deps", "--no-build-isolation", f"git+{source.as_uri()}")
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    for ending in ("twin/py.typed", "LICENSE", "assets/report.css", "baselines/shortfall.json"):
        assert any(name.endswith(ending) for name in names)

    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env/bin/python"
    call(*pip, "--python", python, "install", "--no-deps", "--no-compile", wheel)
    # The dependencies are borrowed from this environment. Its link to the checkout is not.
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert call(python, "-c", "import twin; print(twin.__file__)").startswith(str(site))
    twin = tmp_path / "env/bin/twin"
    call(twin, "init", "mine")
    summary = call(
        twin, "run", "mine/crowded_band.yaml", "--plans=3", "--deadline=60", "--out=o", "--report"
    )
    assert "0 misses, 0 errors" in summary
    assert (tmp_path / "o/report.html").is_file()
