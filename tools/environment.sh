# Sets up the Python environment for the scripts in this folder, which source this file.
# It sets $root to the checkout, and $bin to the folder of the environment's programs.

root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
bin=$root/.venv/bin
# Without cached bytecode, every start of a scheduler would compile its libraries again.
unset PYTHONDONTWRITEBYTECODE

# Sets $python to an interpreter of version 3.11 or newer, or exits.
find_python() {
    for python in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    echo "error: pss-twin needs Python 3.11 or newer. Put it on PATH, or set PYTHON." >&2
    exit 2
}

# `use_environment '[gym]'` makes .venv on first use, and installs the twin there with those extras.
# A stamp file records the installation, which is repeated if pyproject.toml changes or the checkout
# moves. All output goes to standard error, so that it does not mix with a command's JSON.
use_environment() {
    stamp=$root/.venv/installed$1
    wanted="$root $(cksum <"$root/pyproject.toml")"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    find_python
    # Two commands started together must not install into the environment at once.
    "$python" - "$root" "$1" "$stamp" "$wanted" >&2 <<'PYTHON'
import fcntl, pathlib, shutil, subprocess, sys

root, extras, stamp, wanted = sys.argv[1:]
venv = f"{root}/.venv"
python = f"{venv}/bin/python"
project = ["--quiet", "--editable", root + extras]


def succeeds(*command):
    return subprocess.call(command) == 0


def install_with_uv():
    return (
        shutil.which("uv")
        and succeeds(sys.executable, "-m", "venv", "--without-pip", venv)
        and succeeds("uv", "pip", "install", "--python", python, *project, "pip")
    )


def install_with_pip():
    return succeeds(sys.executable, "-m", "venv", venv) and succeeds(
        python, "-m", "pip", "install", "--no-compile", "--disable-pip-version-check", *project
    )


with open(f"{venv}.lock", "w") as lock:
    fcntl.flock(lock, fcntl.LOCK_EX)
    stamp = pathlib.Path(stamp)
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Setting up {venv}. This happens once, and can take a minute.", flush=True)
        # uv is quicker, but does not read pip's settings, which may name the only index in reach.
        if not (install_with_uv() or install_with_pip()):
            sys.exit("error: the set-up failed. Mend what is reported above, and run this again.")
        stamp.write_text(wanted)
PYTHON
}
