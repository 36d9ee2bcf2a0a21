#!/bin/sh
# Installs outside the checkout, from a wheel and from a git URL, and uses each installation.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
cp "$root/examples/jacket-brace.yaml" .
"$root/.venv/bin/python" -m build --wheel --outdir . "$root" >/dev/null

for source in "$work"/designpoint-*.whl "git+file://$root"; do
    rm -rf venv new-*
    "$root/.venv/bin/uv" venv --quiet --python "$root/.venv/bin/python" venv
    "$root/.venv/bin/uv" pip install --quiet --python venv --constraint "$root/requirements.lock" "$source"
    venv/bin/designpoint run jacket-brace.yaml --report new-report.html > output
    grep -q 'form  *3\.0121' output
    for kind in limit-state jacket tendon inspection composite; do
        venv/bin/designpoint new "$kind" "new-$kind.yaml" >/dev/null
        venv/bin/designpoint run "new-$kind.yaml" >/dev/null
    done
    echo "Installed from $source: the brace and every kind of new study ran."
done
