#!/usr/bin/env bash
# Runs the tests and the benchmark on the GPU, or with --simulate on the double of libcuda. Other options go to the benchmark.
set -euo pipefail
cd "$(dirname "$0")/.."

export FUSEQ_GPU=real
if [[ ${1:-} == --simulate ]]; then
  FUSEQ_GPU=double
  shift
fi

bash scripts/setup.sh
status=0
# One file at a time, as a run may take most of the device's memory.
FUSEQ_TEST_DEVICE=gpu npx vitest run --maxWorkers=1 test/gpu test/operators test/frames/{join,membership,random-plans,rows,runtime-filters} \
  test/lambdas test/sql/suite test/inputs/{cases,layouts} || status=$?

if [[ $FUSEQ_GPU == double ]]; then
  export FUSEQ_CUDA_DRIVER=$PWD/.build/libcuda-double.so
  set -- --scale 0.1 "$@"
fi
npm run --silent bench -- --suite gpu "$@" || status=$?
exit $status
