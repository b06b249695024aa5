// Kernels whose threads work together, and some that get it wrong.
using u64 = unsigned long long;
constexpr unsigned kAll = ~0u;
#define KERNEL extern "C" __global__ void

KERNEL collectives(const int* in, int* out) {
  int value = in[threadIdx.x];
  out += 11 * threadIdx.x;
  out[0] = __shfl_sync(kAll, value, value, 16);
  out[1] = __shfl_up_sync(kAll, value, 3, 8);
  out[2] = __shfl_down_sync(kAll, value, 5);
  out[3] = __shfl_xor_sync(kAll, value, 9);
  unsigned odd = out[4] = __ballot_sync(kAll, value & 1), peers = out[5] = __match_any_sync(kAll, value);
  out[6] = __all_sync(kAll, value > 0) + 2 * __any_sync(kAll, value == 7);
  out[7] = __shfl_sync(peers, threadIdx.x, __ffs(peers) - 1);
  out[8] = value & 1 ? __ballot_sync(odd, value & 2) : -1;
  out[9] = __syncthreads_count(value > 5);
  out[10] = __syncthreads_or(threadIdx.x == 40) + 2 * __syncthreads_and(value > 5);
}

KERNEL sum(const double* in, double* total, int rows, int omitsBarrier) {
  extern __shared__ double partial[];
  double value = 0;
  for (int row = blockIdx.x * blockDim.x + threadIdx.x; row < rows; row += gridDim.x * blockDim.x) value += in[row];
  for (int step = 16; step > 0; step /= 2) value += __shfl_down_sync(kAll, value, step);
  if (threadIdx.x % 32 == 0) partial[threadIdx.x / 32] = value;
  if (!omitsBarrier) __syncthreads();
  if (threadIdx.x < blockDim.x / 32) atomicAdd(total, partial[threadIdx.x]);
}

KERNEL atomics(const int* in, int* out, u64* wide) {
  __shared__ int counts[4];
  if (threadIdx.x < 4) counts[threadIdx.x] = 0;
  __syncthreads();
  int value = in[blockIdx.x * blockDim.x + threadIdx.x];
  atomicAdd(&counts[value & 3], 1);
  atomicMin(out + 4, value);
  atomicMax((unsigned*)out + 5, value);
  atomicXor(out + 6, value);
  atomicInc((unsigned*)out + 7, 99);
  for (u64 seen = *(volatile u64*)wide, was = ~seen; was != seen;)
    seen = atomicCAS(wide, was = seen, seen * (value | 1));
  __syncthreads();
  if (threadIdx.x < 4) atomicAdd(out + threadIdx.x, counts[threadIdx.x]);
}

// Lanes of one warp contend, which needs independent thread scheduling.
KERNEL count(volatile int* total, int* lock, int isLocked) {
  if (isLocked)
    while (atomicCAS(lock, 0, 1)) continue;
  __threadfence();
  *total = *total + 1;
  __threadfence();
  if (isLocked) atomicExch(lock, 0);
}

KERNEL neighbours(int* out, int isSynchronized) {
  __shared__ volatile int cells[32];
  for (int turn = 0; turn < 200; turn++) {
    cells[threadIdx.x] = turn;
    if (isSynchronized) __syncwarp();
    out[threadIdx.x] += cells[threadIdx.x ^ 1];
    if (isSynchronized) __syncwarp();
  }
}

struct Pair {
  int first;
  double second;
};
__constant__ short kPrimes[] = {2, 3, 5, -7};
__device__ int lengths[] = {10, 20, 30};
__device__ int* lastLength = lengths + 2;

__device__ __noinline__ int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
__device__ __noinline__ int negate(int n) { return -n; }
__device__ __noinline__ Pair advance(Pair pair, const int* by) { return {pair.first + *by, pair.second * 2}; }

KERNEL spaces(int4* out, Pair given) {
  __shared__ int shared[32];
  int lane = threadIdx.x, local[8];
  for (int at = 0; at < 8; at++) local[at] = at * lane;
  shared[lane] = 100 + lane;
  Pair pair = advance(given, lane % 3 == 0 ? &local[lane % 8] : lane % 3 == 1 ? &shared[lane] : lastLength);
  int (*volatile function)(int) = lane & 1 ? fibonacci : negate;
  out[lane] = {pair.first, int(pair.second), function(lane % 12), kPrimes[lane % 4]};
}

KERNEL coordinates(int* out) {
  int block = (blockIdx.z * gridDim.y + blockIdx.y) * gridDim.x + blockIdx.x;
  int thread = (threadIdx.z * blockDim.y + threadIdx.y) * blockDim.x + threadIdx.x;
  out[block * blockDim.x * blockDim.y * blockDim.z + thread] += block * 1000 + thread;
}
