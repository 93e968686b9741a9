#!/usr/bin/env bash
# Run the demo from a wheel, in an environment that has the core dependencies alone.
# The PATH holds nothing else, as in a slim container: not even pgrep.
set -euo pipefail
clone=$(cd "$(dirname "$0")/.." && pwd)
bin=$(cd "$1/bin" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$bin/pip" wheel --quiet --no-deps --wheel-dir "$scratch" "$clone"
"$bin/pip" install --quiet --no-deps --force-reinstall "$scratch"/*.whl
cd "$scratch"

check() {
    status=0
    timeout 120 env PATH="$bin" omniprecode "$@" --workers 2 >log 2>&1 || status=$?
    if [ "$status" != 0 ] || grep -qE 'Traceback|Warning' log; then
        cat log
        echo "omniprecode $1 failed, hung or warned in a core install (status $status)" >&2
        exit 1
    fi
    tail -n 1 log
}
check run "$clone/configs/demo.yaml"
check plot results/demo --dpi 40
