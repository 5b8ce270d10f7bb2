# What the scripts in this folder share. Source it from the top of the checkout.
unset PYTHONDONTWRITEBYTECODE  # every process would compile its imports again
cache=${SALMONDB_CI_CACHE:-$HOME/.cache/salmondb-ci}  # kept between runs
scratch=$(mktemp -d)                                  # removed at the end
trap 'rm -rf "$scratch"' EXIT

step() { printf '\n== %s (%ss)\n' "$1" "$SECONDS"; }

apt_install() {
    local root=
    [ "$(dpkg-query -W -f '${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" = $# ] && return
    [ "$(id -u)" = 0 ] || root=sudo
    $root apt-get update -qq
    $root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# conda_create FOLDER PACKAGE...
conda_create() {
    command -v micromamba >/dev/null ||
        { echo "Install micromamba first: https://mamba.readthedocs.io" >&2; return 1; }
    rm -rf "$1"
    micromamba create -y -q -c conda-forge -p "$@" >/dev/null
}

# Provide the command uv, in the version that constraints.txt names.
need_uv() {
    [ -x "$cache/uv/bin/pip" ] || python3 -m venv --clear "$cache/uv"
    "$cache/uv/bin/pip" install -q --disable-pip-version-check -c constraints.txt uv
    uv() { "$cache/uv/bin/uv" "$@"; }
}

# Copy the files that git tracks or would track, so that a build leaves nothing in the checkout.
copy_checkout() {
    mkdir -p "$1"
    git ls-files -z --cached --others --exclude-standard |
        tar -c --null --ignore-failed-read -T - | tar -x -C "$1"
}
