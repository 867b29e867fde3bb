#!/usr/bin/env bash
# Installs the last commit from a wheel and from a git URL, and uses each far from the checkout.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d) demo=''
trap '[[ ! $demo ]] || kill "$demo"; rm -rf "$scratch"' EXIT
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND"; tail "$scratch"/*.log' ERR
cd "$scratch"
unset PYTHONPATH
git clone --quiet "$checkout" clone
cp clone/tests/sessions/format-1/files/*.dat .
mapfile -t page_files < <(cd clone/acquire/web/static && git ls-files)
python3 -m pip wheel --quiet --no-deps ./clone
rm -rf clone

for source in "$scratch"/*.whl "git+file://$checkout"; do
    python3 -m venv --clear venv
    venv/bin/pip install --quiet --no-compile "$source"
    venv/bin/spreadwatch check ./*.dat --json >check.log || (($? == 1))
    grep -q 000008-3.dat check.log
    venv/bin/spreadwatch demo --port 0 --no-browser --pace 0.5 &>demo.log &
    demo=$!
    for _ in $(seq 240); do
        grep -q 'Shot 1 ' demo.log && break
        sleep 0.5
    done
    grep -q 'Shot 1 ' demo.log
    address=$(grep -o 'http://127[^ ]*' demo.log)
    for route in '' api/report.html api/report.pdf plotly.js "${page_files[@]}"; do
        curl --silent --show-error --fail --output /dev/null "$address$route"
    done
    kill "$demo"
    wait "$demo"
    demo=''
    echo "ok: check, demo, the reports and ${#page_files[@]} files of the page, from $source"
done
