// Compares calls whose times differ by less than the machine's noise.
export interface Interval {
  readonly ratio: number;
  /** The ends of a 95% confidence interval. */
  readonly low: number;
  readonly high: number;
}

/** A sample repeats a call until it has taken about this long. */
const SAMPLE_MS = 4;
const WARM_UP_MS = 300;

/** The median of the ratios within each round. Its interval comes from their order, so it assumes no distribution. */
export function pairedRatio(times: readonly number[], base: readonly number[]): Interval {
  const ratios = times.map((time, round) => time / base[round]!).sort((a, b) => a - b);
  const middle = (ratios.length - 1) / 2;
  const reach = 0.98 * Math.sqrt(ratios.length);
  return {
    ratio: (ratios[Math.floor(middle)]! + ratios[Math.ceil(middle)]!) / 2,
    low: ratios[Math.floor(middle - reach)] ?? 0,
    high: ratios[Math.ceil(middle + reach)] ?? Infinity,
  };
}

async function sample(call: () => Promise<unknown>, repeats: number): Promise<number> {
  const start = performance.now();
  for (let i = 0; i < repeats; i++) await call();
  return (performance.now() - start) / repeats;
}

/** Gives each call's milliseconds by round. A round has all of them in a new order, so drift hits them alike. */
export async function alternate(calls: readonly (() => Promise<unknown>)[], seconds: number): Promise<number[][]> {
  let fastest = Infinity;
  for (const call of calls) {
    for (const end = performance.now() + WARM_UP_MS; performance.now() < end;)
      fastest = Math.min(fastest, await sample(call, 1));
  }
  const repeats = Math.ceil(SAMPLE_MS / fastest);
  const times = calls.map((): number[] => []);
  for (const end = performance.now() + seconds * 1000; performance.now() < end;) {
    const order = calls.map((_, index) => ({ index, key: Math.random() })).sort((a, b) => a.key - b.key);
    for (const { index } of order) times[index]!.push(await sample(calls[index]!, repeats));
  }
  return times;
}
