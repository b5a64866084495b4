#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment outside the checkout, and runs the workflow.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"${PYTHON:-python3}" -m venv environment
environment/bin/pip wheel --quiet --no-deps "$root"
environment/bin/pip install --quiet --no-compile --constraint "$root/envs/requirements.txt" tsppdl-*.whl
PATH="$scratch/environment/bin:$PATH"

tsppdl init "my project"
cd "my project"
cat >small.yaml <<'YAML'
instances: {sources: [clustered1], requests: [7]}
variants: null
YAML
snakemake --cores 2 --quiet rules progress --configfile small.yaml
grep -q '^clustered1,7,0,' results/tables/table1.csv
test -s results/report.html
tsppdl check examples/three_requests.pdtspl examples/three_requests.json
test -f "$scratch"/environment/lib/*/site-packages/tsppdl/py.typed
echo "The installed wheel ran the workflow."
