const rotate = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));

/** A seeded xoshiro128** sequence. Streams of different names are independent of each other. */
export class Random {
  private a = 0x243f6a88;
  private b = 0x13198a2e;
  private c = 0x299f31d0;
  private d = 0x082efa98;

  constructor(seed: number, stream: string) {
    for (const byte of Buffer.from(`${seed}/${stream}`)) {
      this.a ^= byte;
      this.c ^= this.nextBits();
    }
    // Similar names leave similar states, which need a few steps to drift apart.
    for (let step = 0; step < 16; step++) this.nextBits();
  }

  /** A uniform integer from `min` to `max`, both included. */
  between(min: number, max: number): number {
    return min + Math.floor(((this.nextBits() >>> 0) / 2 ** 32) * (max - min + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)] as T;
  }

  /** `count` different integers from `min` to `max`, in random order. Meant for a small share of the range. */
  distinct(count: number, min: number, max: number): number[] {
    const drawn = new Set<number>();
    while (drawn.size < count) drawn.add(this.between(min, max));
    return [...drawn];
  }

  private nextBits(): number {
    const bits = Math.imul(rotate(Math.imul(this.b, 5), 7), 9);
    const shifted = this.b << 9;
    this.c ^= this.a;
    this.d ^= this.b;
    this.b ^= this.c;
    this.a ^= this.d;
    this.c ^= shifted;
    this.d = rotate(this.d, 11);
    return bits;
  }
}
