#!/bin/sh
# From videos to a policy that moves a simulated G1. Run it from the root of the checkout:
#
#     examples/videos_to_policy.sh OUT VIDEO... [options of hoi batch]
#
# A second run estimates and retargets only what is missing.
set -eu
out=${1:?Give a folder to write into, and then at least two videos}
shift
PATH=$PWD/.venv/bin:$PATH

# Clips that fail are left out; the export stops if none is left.
hoi batch "$@" -o "$out/results" --no-media || [ -f "$out/results/batch.csv" ]
hoi export "$out/results" --format lerobot -o "$out/dataset"
python -m examples.train "$out/dataset" -o "$out/policy.safetensors"
python -m examples.rollout "$out/dataset" "$out/policy.safetensors" -o "$out/rollout.mp4"
