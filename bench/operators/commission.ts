/** A tiered commission. The compiled query and the V8 loop both call this function. */
export function commission(price: number): number {
  if (price < 20_000) return price * 0.05;
  if (price < 50_000) return 1000 + (price - 20_000) * 0.03;
  return 1900 + (price - 50_000) * 0.01;
}
