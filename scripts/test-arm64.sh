#!/usr/bin/env bash
# Cross-builds the tests' queries for linux-arm64, and runs them under qemu. Arguments name other test files.
set -euo pipefail
cd "$(dirname "$0")/.."

bash scripts/setup.sh g++-aarch64-linux-gnu qemu-user
bash scripts/setup-arm64.sh
export FUSEQ_SYSROOT=$PWD/.build/arm64/sysroot FUSEQ_TEST_DEVICE=arm64

# First, as it takes longer than a test may.
node --input-type=module -e '
  import { Cache } from "./dist/compiler/driver/cache.js";
  import { runtimeFor } from "./dist/compiler/driver/native-runtime.js";
  await runtimeFor("linux-arm64", new Cache(".", ".build/cache"));'

[ $# -gt 0 ] || set -- test/platforms test/lambdas/{numbers,precision,strings}.test test/regex
npx vitest run --testTimeout=600000 --hookTimeout=600000 "$@"
