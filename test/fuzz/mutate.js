/** A repeatable generator of integers below a bound. */
export function seeded(seed) {
  return (bound) => {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((seed / 2 ** 32) * bound);
  };
}

const AWKWARD_WORDS = [0, 1, 8, -1, -8, 2 ** 31 - 1, -(2 ** 31), 1 << 20];

/** What structures text, and long or negative varints. */
const AWKWARD_TEXTS = [
  '"',
  ",",
  "\n",
  "\r",
  "\\",
  "{",
  "[",
  "]",
  "}",
  "\0",
  "\\ud800",
  "9".repeat(40),
  "e999",
  "-",
  "\xff\xff\xff\xff\x0f",
  "\xfe\xff\xff\x7f",
];

/** A copy with a few bits, bytes or words changed, or a stretch cut out, repeated or put in. */
export function mutate(original, random) {
  const bytes = Buffer.from(original);
  for (let count = 1 + random(3); count > 0; count--) {
    const at = random(bytes.length - 4);
    const way = random(14);
    if (way < 3) bytes[at] ^= 1 << random(8);
    else if (way < 5) bytes[at] = random(256);
    else if (way < 9) bytes.writeInt32LE(AWKWARD_WORDS[random(AWKWARD_WORDS.length)], at & ~3);
    else if (way < 11) bytes.write(AWKWARD_TEXTS[random(AWKWARD_TEXTS.length)], at, "latin1");
    else {
      const text = Buffer.from(AWKWARD_TEXTS[random(AWKWARD_TEXTS.length)], "latin1");
      const [added, cut] = [
        [text, 0],
        [bytes.subarray(at, at + random(64)), 0],
        [Buffer.alloc(0), 1 + random(64)],
      ][way - 11];
      return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]);
    }
  }
  return bytes;
}
