#!/usr/bin/env bash
# Runs tests on a native runtime that is built with a sanitizer. Arguments after the first go to Vitest.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ ${1:-} != address && ${1:-} != thread ]]; then
  echo "Usage: npm run test:sanitize -- address|thread [FILE...]" >&2
  exit 2
fi
sanitizer=$1
shift
if [[ $# == 0 ]]; then
  set -- test/soak test/execution/control test/spill test/operators/{cases,group-forms,sort} \
    test/frames/{joins,join-cases,runtime-filters,reshaping} test/summaries/{splitting,windows} \
    test/files/{parquet.test,ipc,text,writing} test/lambdas/{strings,text} test/regex test/profiling test/cluster/stages
fi

bash scripts/setup.sh
FUSEQ_SANITIZE=$sanitizer exec npx vitest run "$@"
