// What the kernels of kernels/arithmetic.cu should give, in the order of their results.
const bitsOf = (value: bigint, width: number) => [...BigInt.asUintN(width, value).toString(2).padStart(width, "0")];
const ones = (value, width) => bitsOf(value, width).filter((bit) => bit === "1").length;
const leadingZeros = (value, width) => [...bitsOf(value, width), "1"].indexOf("1");
const reversed = (value, width) => BigInt(`0b${bitsOf(value, width).reverse().join("")}`);
const [u32, u64] = [32, 64].map((width) => (value: bigint) => BigInt.asUintN(width, value));
const joined = (high, low, width = 64n) => (high << width) | BigInt.asUintN(Number(width), low);
const least = (a, b) => (a < b ? a : b);
const greatest = (a, b) => (a > b ? a : b);
const asInteger = (value: number) => new BigInt64Array(Float64Array.of(value).buffer)[0];

function permuted(bytes: bigint, selectors: bigint) {
  return [0n, 1n, 2n, 3n].reduce((result, at) => {
    const selector = selectors >> (4n * at);
    const byte = (bytes >> (8n * (selector & 7n))) & 255n;
    return result | ((selector & 8n ? (byte >> 7n) * 255n : byte) << (8n * at));
  }, 0n);
}

export function integers32(...values: number[]) {
  const [a, b, c] = values.map(BigInt);
  const divisor = (b & ~2n) | 1n;
  const field = 511n << (c & 63n);
  return [
    ...[a + b, a - b, a * b + c, (a * b) >> 32n, (u32(a) * u32(b)) >> 32n, a / divisor, a % divisor],
    ...[u32(a) / u32(b | 1n), least(a, b), greatest(u32(a), u32(b)), greatest(a, -a), a < b, u32(a) <= u32(b)],
    ...[a << (b & 31n), a >> (b & 31n), u32(a) >> (b & 31n), ones(a, 32), leadingZeros(a, 32)],
    ...[32 - leadingZeros(a & -a, 32), reversed(a, 32), (joined(b, a, 32n) << (c & 31n)) >> 32n],
    ...[joined(b, a, 32n) >> least(u32(c), 32n), permuted(joined(b, a, 32n), c), BigInt.asIntN(7, a >> (b & 63n))],
    ...[BigInt.asUintN(Number(c & 63n), u32(a) >> (b & 63n)), (b & ~field) | ((a << (c & 63n)) & field)],
    ...[BigInt.asIntN(8, a), BigInt.asIntN(16, a) * BigInt.asIntN(16, b)],
    ...[BigInt.asIntN(24, a) * BigInt.asIntN(24, b), (a & b) ^ ~c],
  ].map((value) => Number(BigInt.asIntN(32, BigInt(value))));
}

export function integers64(a: bigint, b: bigint, c: bigint) {
  const [x, y] = [joined(a, b), joined(b, c)];
  const lastKept = 1n << BigInt(Math.max(0, 11 - leadingZeros(greatest(a, -a), 64)));
  return [
    ...[a * b + c, (a * b) >> 64n, (u64(a) * u64(b)) >> 64n, a / ((b & ~2n) | 1n), u64(a) % u64(b | 1n)],
    ...[a >> (b & 63n), u64(a) >> (b & 63n), greatest(a, b), u64(a) < u64(b), ones(a, 64), leadingZeros(a, 64)],
    ...[reversed(a, 64), BigInt.asIntN(32, a) * BigInt.asIntN(32, b), u32(a) * u32(b)],
    ...[(x + y) >> 64n, (x - y) >> 64n, (x * y) >> 64n, Number(a) === Number(b)],
    ...[asInteger(Number(a)), asInteger(Number(u64(a))), a - (a % lastKept)],
  ].map((value) => BigInt.asIntN(64, BigInt(value)));
}

export function doubles(a: number, b: number) {
  const nearestEven = Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a);
  const numbers = [a, b].filter((value) => !Number.isNaN(value));
  const clamped = (value, min, max, ofNaN) => (Number.isNaN(value) ? ofNaN : Math.min(Math.max(value, min), max) + 0);
  return [
    ...[a + b, a * b, a / b, Math.sqrt(a), -a, Math.abs(a)],
    ...(numbers.length > 0 ? [Math.min(...numbers), Math.max(...numbers)] : [NaN, NaN]),
    ...[Math.floor(a), Math.ceil(a), Math.trunc(a), nearestEven, asInteger(b) < 0n ? -Math.abs(a) : Math.abs(a)],
    ...[a < b, !(a >= b), a !== b, Number.isFinite(a), Math.fround(a), Math.fround(Math.fround(a) * Math.fround(b))],
    ...[Math.trunc(a), Math.floor(a)].map((value) => clamped(value, -(2 ** 31), 2 ** 31 - 1, -(2 ** 31))),
    ...[clamped(Math.ceil(a), 0, 2 ** 32 - 1, 2 ** 31), clamped(nearestEven, -(2 ** 63), 2 ** 63, -(2 ** 63)), a % b],
  ].map(Number);
}

/** For positive whole numbers, whose exact results bigints can hold. */
export function rounding(a: number, b: number) {
  const bracket = (exact: bigint, digits: number) => {
    const unit = 1n << BigInt(Math.max(0, exact.toString(2).length - digits));
    return [exact / unit, (exact + unit - 1n) / unit].map((units) => Number(units * unit));
  };
  const [x, y] = [a, b].map(BigInt);
  return [...bracket(x + y, 53), ...bracket(x, 24), Number(x * y - BigInt(a * b))];
}

export function functions(a: number, b: number) {
  const { exp, log, sin, cos, tan, atan2, cbrt, hypot, tanh, asinh, log1p, sqrt } = Math;
  return [
    ...[exp(a), log(a), sin(a), cos(a * 1e15), tan(a), atan2(a, b), a ** b],
    ...[cbrt(a), hypot(a, b), tanh(a), asinh(a), log1p(a), 1 / sqrt(a)],
  ];
}
