import { Random } from "../../data/random.js";
import { sentence } from "./grammar.js";

/** The specification cuts comments from 300 MB of text. Less gives the same word frequencies, sooner. */
const TEXT_POOL_LENGTH = 8 << 20;

/** Order keys reach 6 million times the scale, and must fit an i32. */
const LARGEST_SCALE = 350;

export const SUPPLIERS_PER_PART = 4;

/** What the tables of one database share: its sizes, and the formulas that tie its keys together. */
export class Context {
  readonly suppliers: number;
  readonly parts: number;
  readonly customers: number;
  readonly orders: number;
  readonly clerks: number;
  private readonly textPool: string;

  constructor(
    readonly scale: number,
    private readonly seed: number,
  ) {
    if (!(scale > 0 && scale <= LARGEST_SCALE)) {
      throw new RangeError(`The scale must be above 0 and at most ${LARGEST_SCALE}, not ${scale}.`);
    }
    const scaled = (rows: number, fewest = 1): number => Math.max(fewest, Math.round(rows * scale));
    this.suppliers = scaled(10_000, SUPPLIERS_PER_PART);
    this.parts = scaled(200_000);
    this.customers = scaled(150_000);
    this.orders = scaled(1_500_000);
    this.clerks = scaled(1000, 1000);
    this.textPool = writeText(this.random("text"));
  }

  /** Each table draws from its own stream, so that it is the same whichever others are generated. */
  random(stream: string): Random {
    return new Random(this.seed, stream);
  }

  comment(random: Random, shortest: number, longest: number): string {
    const length = random.between(shortest, longest);
    const start = random.between(0, this.textPool.length - length);
    return this.textPool.slice(start, start + length);
  }

  /** The key of a part's supplier number `nth`, counted from 0. */
  supplierOf(partKey: number, nth: number): number {
    const { suppliers } = this;
    let step = Math.floor(suppliers / SUPPLIERS_PER_PART) + Math.floor((partKey - 1) / suppliers);
    // At some tiny scales the specification's step would come round to the same supplier.
    while ((2 * step) % suppliers === 0 || (3 * step) % suppliers === 0) step++;
    return ((partKey + nth * step) % suppliers) + 1;
  }
}

export function retailCents(partKey: number): number {
  return 90_000 + (Math.floor(partKey / 10) % 20_001) + 100 * (partKey % 1000);
}

export function numberedName(prefix: string, key: number): string {
  return `${prefix}#${String(key).padStart(9, "0")}`;
}

function writeText(random: Random): string {
  const sentences: string[] = [];
  for (let length = 0; length < TEXT_POOL_LENGTH; length += sentences.at(-1)!.length + 1) {
    sentences.push(sentence(random));
  }
  return sentences.join(" ");
}
