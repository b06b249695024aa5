const halves = new Int32Array(2);
const whole = new BigInt64Array(halves.buffer);

/** A positive 63-bit key for each 32-bit one, with no order or stride left. */
export function scatter(key: number): bigint {
  const mixed = Math.imul(key + 1, 0x2c1b3c6d);
  halves[0] = Math.imul(mixed ^ (mixed >>> 15), 0x297a2d39);
  halves[1] = Math.imul(halves[0] ^ (halves[0] >>> 13), 0x61c88647) >>> 1;
  return whole[0]!;
}
