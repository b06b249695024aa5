import { c, desc, hash, plugin, query, t, table } from "fuseq";

const numbers = table("numbers", { x: t.f64, n: t.i32, s: t.string });

export const copy = query(() => numbers);

export const arithmetic = query(() =>
  numbers.select(({ x, n }) => ({
    // Zero, unless the product is fused with the subtraction.
    residue: (x + 0.1) * 0.3 - 0.3 * (0.1 + x),
    wrapped: x | 0,
    unsigned: x >>> 0,
    rest: x % n,
    single: Math.fround(x),
    exact: Number.isInteger(x) && Math.abs(x) < 2 ** 63 ? BigInt(x) : null,
    text: String(x),
  })),
);

// The NaN that an operation makes has its sign set on x86-64, and clear on arm64.
const nans = numbers.select(({ x, n }) => ({ n, y: n % 3 === 0 ? (x - x) / 0 : n % 3 === 1 ? -((x - x) / 0) : x }));
export const nanHashes = query(() => nans.select(({ y }) => ({ hash: hash(y), same: Object.is(y, NaN) })));
export const nanOrder = query(() => nans.sort(desc("y")));
export const nanGroups = query(() =>
  nans
    .groupBy("y")
    .agg((g) => ({ rows: g.count(), least: g.min((r) => r.y) }))
    .sort("y"),
);

const own = plugin("./plugin.c");
const byteSum = own.function("byte_sum", [c.string], c.i32);
const residue = own.function("residue", [c.f64, c.f64], c.f64);
const weigh = own.function("weigh", [c.i8, c.f32, c.i32, c.i32, c.i32, c.i32, c.i32, c.i32, c.i32, c.i8, c.u16], c.f64);
const ldexp = plugin().function("ldexp", [c.f64, c.i32], c.f64);
export const plugged = query(() =>
  numbers.select(({ x, n, s }) => ({
    sum: byteSum(s),
    residue: residue(n / 7, (n / 7) * (n / 7)),
    weight: weigh(-3, 0.5, n, 1, 2, 3, 4, 5, 6, -7, 65535),
    scaled: ldexp(x, 3),
  })),
);

function depth(n: number): number {
  if (n === 0) throw new RangeError("at the bottom");
  return depth(n - 1) + depth(n - 1);
}
export const throwing = query({ n: t.i32 }, (p) => numbers.select(() => ({ depth: depth(p.n) })));

export const endless = query(() =>
  numbers.filter(({ n }) => {
    while (n >= 0) n = (n * 3) % 7;
    return n % 2 === 0;
  }),
);

export const joined = query(() =>
  numbers
    .select(({ n }) => ({ key: n % 3000, n }))
    .join(
      numbers.select(({ n, s }) => ({ key: n * 2, s })),
      { on: "key" },
    )
    .groupBy("s")
    .agg((g) => ({ total: g.sum((r) => r.n) }))
    .sort("s"),
);
