// Each kernel writes a row of results for each input. The tests compute the same in JavaScript.
using u64 = unsigned long long;
using i64 = long long;

#define ROW_KERNEL(name, In, Out, ...)                                      \
  extern "C" __global__ void name(const In* in, Out* out, int rows) {       \
    int row = blockIdx.x * blockDim.x + threadIdx.x;                        \
    if (row >= rows) return;                                                \
    In a = in[3 * row], b = in[3 * row + 1], c = in[3 * row + 2];           \
    Out results[] = {__VA_ARGS__};                                          \
    constexpr int count = sizeof results / sizeof(Out);                     \
    for (int at = 0; at < count; at++) out[row * count + at] = results[at]; \
  }

#define PTX3(instruction, a, b, c)                                               \
  [&] {                                                                          \
    int result;                                                                  \
    asm(instruction " %0, %1, %2, %3;" : "=r"(result) : "r"(a), "r"(b), "r"(c)); \
    return result;                                                               \
  }()

__device__ int insertField(int field, int into, int start) {
  asm("bfi.b32 %0, %1, %0, %2, 9;" : "+r"(into) : "r"(field), "r"(start));
  return into;
}

ROW_KERNEL(integers32, int, int, a + b, a - b, a* b + c, __mulhi(a, b), __umulhi(a, b), a / ((b & ~2) | 1),
           a % ((b & ~2) | 1), unsigned(a) / (b | 1u), min(a, b), umax(a, b), abs(a), a < b, unsigned(a) <= unsigned(b),
           a << (b & 31), a >> (b & 31), unsigned(a) >> (b & 31), __popc(a), __clz(a), __ffs(a), __brev(a),
           __funnelshift_l(a, b, c), __funnelshift_rc(a, b, c), PTX3("prmt.b32", a, b, c),
           PTX3("bfe.s32", a, b & 63, 7), PTX3("bfe.u32", a, b & 63, c & 63), insertField(a, b, c & 63), (signed char)a,
           short(a) * short(b), __mul24(a, b), (a & b) ^ ~c)

__device__ __int128 wide(i64 high, i64 low) { return (__int128)high << 64 | u64(low); }

ROW_KERNEL(integers64, i64, i64, a* b + c, __mul64hi(a, b), __umul64hi(a, b), a / ((b & ~2) | 1), u64(a) % (b | 1ull),
           a >> (b & 63), u64(a) >> (b & 63), max(a, b), u64(a) < u64(b), __popcll(a), __clzll(a), __brevll(a),
           i64(int(a)) * int(b), u64(unsigned(a)) * unsigned(b), (wide(a, b) + wide(b, c)) >> 64,
           (wide(a, b) - wide(b, c)) >> 64, (wide(a, b) * wide(b, c)) >> 64, __ll2double_rn(a) == double(b),
           __double_as_longlong(__ll2double_rn(a)), __double_as_longlong(__ull2double_rn(a)),
           __double2ll_rz(__ll2double_rz(a)))

ROW_KERNEL(doubles, double, double, __dadd_rn(a, b), __dmul_rn(a, b), a / b, sqrt(a), -a, fabs(a), fmin(a, b),
           fmax(a, b), floor(a), ceil(a), trunc(a), rint(a), copysign(a, b), a < b, !(a >= b), a != b, isfinite(a),
           float(a), __fmul_rn(a, b), __double2int_rz(a), __double2int_rd(a), __double2uint_ru(a), __double2ll_rn(a),
           fmod(a, b))

// The pairs bracket the exact result, and the fused one gives the error of a rounded product.
ROW_KERNEL(rounding, double, double, __dadd_rd(a, b), __dadd_ru(a, b), __double2float_rd(a), __double2float_ru(a),
           __fma_rn(a, b, -__dmul_rn(a, b)))

ROW_KERNEL(functions, double, double, exp(a), log(a), sin(a), cos(a * 1e15), tan(a), atan2(a, b), pow(a, b), cbrt(a),
           hypot(a, b), tanh(a), asinh(a), log1p(a), rsqrt(a))
