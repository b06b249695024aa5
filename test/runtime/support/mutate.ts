import * as arrow from "apache-arrow";
import { cycle, strings, vectorOf } from "./layouts.js";

/** A repeatable generator of integers below a bound. */
export function seeded(seed) {
  return (bound) => {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((seed / 2 ** 32) * bound);
  };
}

const AWKWARD_WORDS = [0, 1, 8, -1, -8, 2 ** 31 - 1, -(2 ** 31), 1 << 20];

/** A copy with a few bits, bytes or words changed, or a stretch cut out. */
export function mutate(original, random) {
  const bytes = Buffer.from(original);
  for (let count = 1 + random(3); count > 0; count--) {
    const at = random(bytes.length - 4);
    const way = random(10);
    if (way < 3) bytes[at] ^= 1 << random(8);
    else if (way < 5) bytes[at] = random(256);
    else if (way < 9) bytes.writeInt32LE(AWKWARD_WORDS[random(AWKWARD_WORDS.length)], at & ~3);
    else return Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + random(64))]);
  }
  return bytes;
}

export const SAMPLE_COLUMNS = { n: "int?", s: "string?", v: "string", d: "string?", b: "bool" };
export const SAMPLE_ROWS = 22;

/** Two batches with most kinds of buffer in them. */
export function sampleIpc(format) {
  const rows = SAMPLE_ROWS / 2;
  const table = new arrow.Table({
    list: arrow.vectorFromArray(cycle([[1, 2]], rows)),
    n: vectorOf(cycle([1n, -2n], rows, true), new arrow.Int64()),
    s: strings(cycle(["één", "two"], rows, true)),
    v: vectorOf(cycle(["short", "longer than twelve"], rows), new arrow.Utf8View()),
    d: arrow.vectorFromArray(cycle(["p", "q"], rows, true)),
    b: arrow.vectorFromArray(cycle([true, false], rows)),
  });
  return arrow.tableToIPC(table.concat(table), format);
}
