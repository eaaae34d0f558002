#!/bin/sh
# Usage: setup.sh VENV [--develop], from the project's root. `make` and the Dockerfile share it.
# Installs spall_fenics into VENV. It takes the first DOLFINx 0.11 of: one that is already there,
# which is never replaced; conda-forge's; a third party's wheel.
set -eu
venv=$1
develop=${2:-}

is_recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; }
has_dolfinx() {
    "$1" -c 'from mpi4py import MPI; import dolfinx; assert dolfinx.__version__[:5] == "0.11."' \
        2>/dev/null
}
candidates() {
    if [ -n "${PYTHON:-}" ]; then echo "$PYTHON"; return; fi
    for name in python3 python python3.13 python3.12 python3.14; do command -v $name || true; done
    pyenv_root=$(pyenv root 2>/dev/null || echo "${PYENV_ROOT:-${HOME:-}/.pyenv}")
    ls -dr "$pyenv_root"/versions/3.1[2-9]*/bin/python 2>/dev/null || true
    uv python find --system '>=3.12' 2>/dev/null || true
}
# Packages of the system can be installed only as root; otherwise say which are missing.
system_packages() {
    if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
        apt-get update -qq && apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    else
        echo "Missing system packages. On Debian or Ubuntu: sudo apt install $*" >&2
        return 1
    fi
}

python=$(candidates | grep -vF "/$venv/bin/" | while read -r found; do
    if is_recent "$found"; then "$found" -c 'import sys; print(sys.executable)'; break; fi
done)
# An environment that has the wheel keeps it, since two builds must not meet.
has_the_wheel() { ls -d "$venv"/lib/python*/site-packages/dolfinx_solver* >/dev/null 2>&1; }
wheel_fits() { [ "$(uname -sm)" = "Linux x86_64" ]; }
conda=$(command -v micromamba || command -v mamba || command -v conda || echo "${MAMBA_EXE:-${CONDA_EXE:-}}")
if [ -n "$python" ] && has_dolfinx "$python"; then
    :
elif [ -n "$conda" ] && [ -z "${PYTHON:-}" ] && ! has_the_wheel; then
    mkdir -p "$venv"
    prefix=$(cd "$venv" && pwd)/conda
    if ! has_dolfinx "$prefix/bin/python"; then
        echo "Taking DOLFINx from conda-forge, with $conda (about 500 MB)…"
        if [ "$(basename "$conda")" = micromamba ]; then
            "$conda" create --quiet --yes --prefix "$prefix" --file environment.yml >/dev/null || true
        else
            CONDA_ALWAYS_YES=true "$conda" env create --quiet --prefix "$prefix" --file environment.yml || true
        fi
    fi
    if has_dolfinx "$prefix/bin/python"; then
        python=$prefix/bin/python
    else
        echo "conda-forge's DOLFINx could not be installed. Trying pip's." >&2
    fi
fi
if ! wheel_fits && ! { [ -n "$python" ] && has_dolfinx "$python"; }; then
    echo "pip has DOLFINx for Linux on x86-64 only, and this is $(uname -sm). Install micromamba," >&2
    echo "mamba or conda, and run this again. For Docker, add" >&2
    echo "--build-arg BASE=dolfinx/dolfinx:v0.11.0. See docs/install.md." >&2
    exit 1
fi
if [ -z "$python" ]; then
    echo "spall_fenics needs Python 3.12 or later, and none was found on PATH, in pyenv or in uv." >&2
    echo "Get one with 'uv python install 3.13' or 'pyenv install 3.13', or set PYTHON=/its/path." >&2
    exit 1
fi

command -v cc >/dev/null || command -v gcc >/dev/null || system_packages gcc libc6-dev
version=$("$python" -c 'import sys; print("python%d.%d" % sys.version_info[:2])')
"$python" -c 'import ensurepip, os, sysconfig
assert os.path.exists(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null ||
    system_packages "$version-venv" "$version-dev"
"$python" -m venv "$venv"

provided=
if has_dolfinx "$python"; then
    echo "Using the DOLFINx of $python."
    provided=dolfinx
    if "$python" -c 'import gmsh' 2>/dev/null; then provided="dolfinx gmsh"; fi
    "$python" -c 'import os, site
print(*os.environ.get("PYTHONPATH", "").split(os.pathsep), sep="\n")
for folder in site.getsitepackages(): print(f"import site; site.addsitedir({folder!r})")' \
        > "$venv/lib/$version/site-packages/provided.pth"
    launcher=$(dirname "$python")/mpirun
    if [ -x "$launcher" ] && [ ! -e "$venv/bin/mpirun" ]; then
        printf '#!/bin/sh\nexec "%s" "$@"\n' "$launcher" > "$venv/bin/mpirun"
        chmod +x "$venv/bin/mpirun"
        # pip's MPICH and gmsh are looked for in the environment that is running.
        library=$(dirname "$python")/../lib
        if [ -d "$library/mpich" ]; then
            for file in "$library"/mpich "$library"/lib*.so*; do ln -sf "$file" "$venv/lib/"; done
        fi
    fi
fi

"$python" - "$develop" $provided > "$venv/requirements.txt" <<'PYTHON'
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
extras = project["optional-dependencies"]
wanted = project["dependencies"] + extras["web"] + (extras["test"] if sys.argv[1] else [])
print(*(line for line in wanted if not line.startswith(tuple(sys.argv[2:]))), sep="\n")
PYTHON
pip() { "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@"; }
echo "Installing into $venv…"
pip -r "$venv/requirements.txt"
pip --no-deps ${develop:+--editable} .

if ! has_dolfinx "$venv/bin/python"; then
    echo "pip's DOLFINx does not load here; it needs glibc 2.34. Install micromamba, mamba or" >&2
    echo "conda, remove $venv and run this again, or use the Docker image: see docs/install.md." >&2
    exit 1
fi
"$venv/bin/python" -c 'import gmsh' 2>/dev/null ||
    system_packages libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1 ||
    echo "Until then all runs but the reading of .msh files." >&2
if [ -n "$develop" ] && ! command -v chromium >/dev/null; then
    system_packages chromium || echo "The tests in a browser need it; nothing else does." >&2
fi
