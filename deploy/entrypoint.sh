#!/bin/sh
# A Ray driver must run on a node of its cluster, so a service that uses one first joins it, as a
# node that takes no tasks.
set -eu
if [ "${1:-}" = serve ] && [ "${DESIGNPOINT_RAY:-local}" != local ]; then
    ray start --address="$DESIGNPOINT_RAY" --num-cpus=0 --num-gpus=0 \
        --object-store-memory=200000000 --disable-usage-stats >&2
fi
exec designpoint "$@"
