// Lambdas over the rows of list-oracle.ts.
export const SHARED = `
  const SMALL = [5, 1, 4];
  const SQUARES = Array.from({ length: 3000 }, (_, i) => i * i);
  const CITIES = new Map(Array.from({ length: 1500 }, (_, i) => ["w" + i, { id: i, tags: ["x", "y😀", "z"].slice(i % 4), at: i % 3 ? [i, 0.5] : null }]));
  const SPARSE = new Map(Array.from({ length: 50 }, (_, i) => [i * i * 1000 - 3, i % 2 ? BigInt(i) : null]));
  const NAMES = Object.fromEntries(Array.from({ length: 1100 }, (_, i) => [i % 2 ? "w" + i : i / 4, "name" + i]));
  const leaf = (v) => ({ v, kids: [] }), TREE = { v: 0, kids: [leaf(1), { v: 2, kids: [leaf(5), { v: 4, kids: [leaf(7)] }] }] };
  enum Level { Low, High = 5 }
  function firstOr<T>(items: readonly T[], fallback: T): T { return items.length > 0 ? items[0] : fallback; }
  function rest(first, ...others) { return [first, others.length]; }
  function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
  const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));
  function isEven(n) { return n === 0 || isOdd(n - 1); }
  function isOdd(n) { return n > 99 ? isOdd(n - 100) : n !== 0 && isEven(n - 1); }
  function ackermann(a, b) { return a === 0 ? b + 1 : ackermann(a - 1, b === 0 ? 1 : ackermann(a, b - 1)); }
  function quicksort([pivot, ...others]) {
    if (pivot === undefined) return [];
    return [...quicksort(others.filter((x) => x < pivot)), pivot, ...quicksort(others.filter((x) => x >= pivot))];
  }
  function span(xs, from, to) {
    if (to - from < 2) return from < to ? { min: xs[from], max: xs[from] } : null;
    const [a, b] = [span(xs, from, (from + to) >> 1), span(xs, (from + to) >> 1, to)];
    return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
  }
  function countDown(n, steps = 0) {
    if (n === 7 && steps > 0) throw new TypeError("own " + steps + " steps");
    return n === 0 ? steps : countDown(n - 1, steps + 1) + countDown(n > 0 ? 0 : n);
  }
  function positive(x) { if (x < 0) throw new RangeError("own " + x); return x; }`;

const READING = [
  `[r.xs.length, r.xs[r.n], r.xs.at(r.n), r.v3.at(r.n), r.bin.at(-1), SMALL.at(r.n), r.xs.filter((x) => x > 2)[1], r.xs.filter((x) => x > 2).at(-1), r.xs.filter((x) => x > 2)[r.n]]`,
  `r.xs.map((x, i) => x * i).filter((x, i) => (x + i) % 3).map((x, i) => ({ x, i }))`,
  `r.deep.map((ws) => ws?.filter((w) => w !== "a").map((w) => w?.length))`,
  `[r.fs.reduce((a, b) => a + b, 0), r.v40.reduce((a, b, i) => a + b * i), r.xs.reduceRight((a, b) => a / 2 - b, 1)]`,
  `r.ws.reduce((a, b) => (a.length >= b.length ? a : b))`,
  `[r.xs.some((x) => x > r.n), r.ws.every((w) => w), r.fs.includes(NaN), r.fs.includes(0, r.n), r.ns?.includes(null), r.bin.includes(0)]`,
  `[r.fs.indexOf(NaN), r.xs.indexOf(2, r.n), r.ws.lastIndexOf(r.s), r.xs.lastIndexOf(1, r.n), r.xs.findIndex((x) => x > 3), r.xs.findLastIndex((x) => x > 3), r.v3.findLastIndex((x) => x > 3), SMALL.lastIndexOf(r.n)]`,
  `[r.ps.find((p) => p.v > 3), r.ps.findLast((p) => p.v === null)]`,
  `[r.xs.slice(r.n), r.xs.slice(1, r.n), r.xs.filter((x) => x).slice(-2), SMALL.slice(r.n), r.xs.toReversed(), r.xs.concat(7, [r.n], r.xs), [1, ...r.xs, ...(r.n > 2 ? [3] : [])]]`,
  `{ const [a, , b = 7, ...others] = r.xs; return { a, b, others }; }`,
  `[r.ws.join(), r.fs.join(r.s), r.ns?.join(""), r.deep.join("|"), r.bin.join("."), [r.n, null, r.s].join("-"), String(r.xs)]`,
  `[r.deep.flat(), r.ws.flatMap((w, i) => (i % 2 ? [w, w] : i % 3 ? w : [])), [r.deep, [r.ws]].flat(Infinity)]`,
  `[Math.max(...r.fs), Math.min(3, ...r.xs), ...rest(...r.xs), firstOr(r.xs, Level.High)]`,
  `[Array.from({ length: r.n }, (_, i) => i * 2), Array.from(r.bin), Array.from(r.xs, (x, i) => x + i), [...r.xs.keys()], new Array(r.xs.length).fill(r.n)]`,
  `[r.bin.slice(1, r.n), r.bin.map((b) => b * 3), r.bin.filter((b) => b > 9), r.bin.toSorted(), r.bin.toReversed()]`,
  `[equals(r.xs.filter((x) => x >= 0), r.xs), compare(r.xs.map((x) => -x), [1, 2]) < 0, Array.isArray(r.xs.slice(1))]`,
];

const SORTING = [
  `[r.ws.toSorted(), r.ws.filter((w) => w).sort().reverse()]`,
  `[r.fs.toSorted(), r.fs.toSorted((a, b) => a - b), r.xs.toSorted((a, b) => b - a), r.v3.toSorted((a, b) => a - b), r.xs.map((x) => (x > 5 ? undefined : x)).sort((a, b) => a - b)]`,
  `[r.ps.toSorted((a, b) => (a.k < b.k ? -1 : a.k > b.k ? 1 : 0)), r.ps.toSorted((a, b) => b.k.length - a.k.length)]`,
  `{ let asked = 0; r.xs.slice(0, 60).sort((a, b) => ((asked = (asked * 31 + a * 7 + b) | 0), a > b ? 1 : -1)); return asked; }`,
  `{ const xs = [...r.xs], same = xs; if (r.n > 2) xs.sort((a, b) => a - b); else if (r.n > 0) xs.reverse(); return same; }`,
];

const EFFECTS = [
  `[r.xs.toSpliced(r.n), r.xs.toSpliced(-2, r.n, 7, 0.5), SMALL.toSpliced(), r.xs.with(r.n, 50), SMALL.with(-1, r.n)]`,
  `{ const xs = [...r.xs], cut = r.n > 5 ? [] : xs.splice(r.n, 2, 40); return [cut, xs.fill(0, 1, r.n), [1, 2, 3].fill(9, r.n)]; }`,
  `r.ws.map((w) => w.split(" ")).map((parts) => parts.pop() + parts.reverse().join("+"))`,
  `r.xs.map(positive).length`,
  `r.xs.map(positive).filter((x) => positive(5 - x))[0]`,
  `r.xs.find((x) => positive(x) > 4)`,
  `{ let k = 1; const ys = r.xs.map((x) => x * k); k = 2; return ys; }`,
  `{ let sum = 0; const ys = r.xs.map((x) => (sum += x)).filter((x) => x * 2 > sum); return [sum, ...ys]; }`,
  `{ let n = 0; for (const [i, w] of r.ws.entries()) { if (!w) continue; if (w === "b") break; if (i > 8) return -1; n += i; } return n; }`,
  `{ const out = [0], alias = out; for (const x of r.xs) for (let i = 0; i < x % 4; i++) if (i !== 1) alias.push(x / 2); return out; }`,
  `{ const xs = r.xs.slice(); const before = xs.map((x) => x + 1); xs.push(1); xs[0] = 9; return [before, xs]; }`,
  `{ const stack = []; for (const x of r.xs) { while (stack.length > 0 && stack.at(-1) < x) stack.pop(); stack.push(x); } stack.unshift(stack.shift() ?? 0, 4); return stack; }`,
  `{ const groups = []; let group = []; for (const x of r.xs) { if (x > 5) { groups.push(group); group = []; } else group.push(x); } return [...groups, group]; }`,
  `r.ps.reduce((acc, p) => ({ n: acc.n + 1, best: p.v > acc.best.v ? { ...p } : acc.best, keys: [...acc.keys, p.k] }), { n: 0, best: { k: "", v: 0 }, keys: [] })`,
  `{ const set = new Set(r.fs); return { size: set.size, all: [...set], hits: r.xs.filter((x) => set.has(x)), words: [...new Set(r.ws)] }; }`,
];

const LOOKUPS = [
  `[SQUARES[r.n * 400], SQUARES[r.n / 2], SQUARES.at(r.n), SQUARES.indexOf(r.n), SQUARES.findIndex((x) => x > r.n * 1000), SQUARES.filter((x) => x < r.n).length]`,
  `r.ws.map((w) => CITIES.get(w))`,
  `[NAMES[r.n / 2], NAMES[r.ws[3]], r.ws[5] in NAMES ? "in" : "out", Level[r.n]]`,
];

const HELPERS = [
  `[list.sum(r.fs), list.sum(r.ns ?? []), list.mean(r.ns ?? []), list.min(r.fs), list.max(r.fs), list.max(r.v3), list.min(r.bin)]`,
  `{ return { s: list.max(r.ws), p: list.min(r.ps), b: list.max(r.bs), share: list.rank([17, 15, 16], { descending: true }).map((x) => x / 3) }; }`,
  `[list.rank(r.fs), list.rank(r.ns ?? [], { method: "min", descending: r.n > 2 }), list.rank(r.ws, { method: "dense" }), list.rank(r.bs, { method: "max", descending: true }), list.rank(r.ps, { method: "ordinal" })]`,
  `[list.unique(r.fs), list.union(r.xs, r.ns ?? []), list.intersection(r.xs, r.fs), list.difference(r.xs, SMALL), list.symmetricDifference(r.ns ?? [], r.xs)]`,
];

const RECURSION = [
  `[fib(r.n + 6), gcd(r.xs[0] ?? 0, r.n), Number(isEven(Math.abs(r.n) * 500)), fib(24)]`,
  `{ const out = []; let calls = 0; const walk = (at, path) => { calls++; if (at >= r.ws.length) return; for (const side of [1, 2]) walk(2 * at + side, path + side); out.push(path + r.ws[at]); }; walk(0, ""); return { out, calls }; }`,
  `countDown(r.n)`,
];

/** These run only with FUSEQ_SEED, as they take long to compile. */
export const CORNERS = [
  `[...Array(r.xs.length).keys(), ...[...Array(2)].map((_, i) => i), Array(r.xs.length).join("-").length]`,
  `{ let text = ""; const set = new Set(r.ws); set.forEach((w, key) => { text += w + key; set.add("z"); }); CITIES.forEach((city, name) => { if (city.id === r.n) text += name; }); return Object.assign({ text, n: 0 }, null, { n: r.n }); }`,
  `{ let sum = 0; for (const p of r.xs.map((x) => ({ x }))) { p.x *= 2; sum += p.x; } return sum; }`,
  `r.xs.map((x) => r.xs.filter((y) => y < x).length)`,
  `{ const log = []; r.xs.filter((x) => log.push(x) % 2).forEach((x, i) => log.push(-x * i)); return log; }`,
  `{ const queue = [r.n]; for (const x of queue) if (x > 1) queue.push(x - 2, x - 3); return queue; }`,
  `{ const xs = [...r.xs]; xs.forEach((x, i) => { if (i + 1 < xs.length) xs[i + 1] += x; }); return xs; }`,
  `{ let [a, b] = [{ n: 0 }, { n: 1 }]; for (const x of r.xs) { b.n += x; [a, b] = [b, x > 3 ? { n: x } : a]; } return [a, b]; }`,
  `r.xs.reduce((acc, x) => (acc[x & 1].push(x), acc), [[], []])`,
  `ackermann(2, Math.abs(r.n))`,
  `span(r.xs, 0, r.xs.length)`,
  `r.xs.map((x, i, all) => all[i + 1])`,
  `quicksort(r.xs)`,
  `{ return { deep: list.unique(r.deep), ps: list.difference(r.ps, [{ k: r.s, v: null }, { k: "a", v: 0.5 }]) }; }`,
  `{ const counts = new Array(101).fill(0); for (const x of r.xs) counts[Math.abs(x)]++; counts.length = 5; return counts; }`,
  `r.xs.map((x) => [SPARSE.get(x * x * 1000 - 3), SPARSE.get(x / 2)])`,
  `r.ns ?? r.fs.filter((x) => x)`,
  `{ for (const x of r.xs) if (x > 4) return r.xs.filter((y) => y < x); return null; }`,
  `{ const seen = new Set(); return r.ws.filter((w) => !seen.has(w) && seen.add(w)); }`,
  `{ const out = []; for (const x of r.xs) { const row = []; for (const y of r.xs.slice(0, 4)) { if (y > x) continue; row.push({ d: x - y }); } if (row.length) out.push(row); } return out; }`,
  `{ const out = []; outer: for (const ws of r.deep) for (const w of ws ?? []) { if (w === null) continue outer; if (w === "b") break outer; out.push(w + out.length); } return out; }`,
  `{ const a = r.xs.slice(0, 9), b = [...a]; for (let i = 0; i < a.length; i++) for (let j = 0; j < i; j++) if (a[j] > a[i]) [a[i], a[j]] = [a[j], a[i]]; return [a, b]; }`,
  `{ const base = r.xs.slice(0, 12).map((x) => x); base.push(0); return r.xs.slice(0, 5).map((x) => { const own = [...base]; for (let i = 0; i < own.length; i++) own[i] += x; own.push(x); return own.concat(base); }); }`,
  `{ let row = Array.from({ length: r.ws.length + 1 }, (_, i) => i); for (const [i, x] of r.xs.entries()) { const next = [i + 1]; r.ws.forEach((w, j) => next.push(Math.min(row[j + 1] + 1, next[j] + 1, row[j] + (w.length === x ? 0 : 1)))); row = next; } return row.at(-1); }`,
  `{ const a = [], b = []; for (const x of r.xs) (x % 2 ? a : b).push(x); const c = r.n > 2 ? a : b; c.push(100); return [a, b]; }`,
  `{ const out = []; for (let i = 0; i < 40; i++) out.push({ i }); out[3].i = r.n; const some = []; for (let i = 0; i < 50; i++) if (i % (r.n + 4) === 0) some.push(i); return [out[3].i, ...some]; }`,
  `r.xs.map((x) => (x > 5 ? "big" : x > 2 ? x : x > 0 ? null : x < -1 ? undefined : [x])).toReversed().toSorted().map((x) => typeof x + x)`,
  `{ const ys = r.xs.map((x) => x + 1); return ys.slice(0, 4).map(() => ys.filter((y) => y > 2).slice(0, 3)); }`,
  `r.ws.flatMap((w) => [...w]).map((c, i) => (i % 2 ? c[0] : c)).toSorted()`,
  `r.ws.map((w) => w.split("").toReversed().join(""))`,
  `r.xs.toSorted((a, b) => positive(a) - b)`,
  `r.bs.map((b) => b * 2n).reduce((a, b) => (a > b ? a : b), 0n)`,
  `r.ps.toSorted((a, b) => (a.v ?? 0) - (b.v ?? 0) || compare(a.k, b.k)).map(({ k }) => k)`,
  `r.xs.slice(0, 12).toSorted((a, b) => r.xs.filter((x) => x === a).length - r.xs.filter((x) => x === b).length)`,
  `{ const out = [], path = []; const pick = (from) => { if (path.length === 2) return void out.push([...path]); for (let i = from; i < Math.min(r.xs.length, 6); i++) { path.push(r.xs[i]); pick(i + 1); path.pop(); } }; pick(0); return out; }`,
  `{ const memo = new Array(60).fill(-1); const f = (n) => (n < 2 ? n : memo[n] >= 0 ? memo[n] : (memo[n] = f(n - 1) + f(n - 2))); return f(r.n + 50); }`,
  `r.xs.slice(0, 9).map((x) => gcd(x, 6) + fib(x % 9)).filter((x) => isEven(Math.abs(x)))`,
  `{ const size = (i) => (i >= r.xs.length ? 0 : 1 + [2 * i + 1, 2 * i + 2].map(size).reduce((a, b) => a + b)); const ways = (n) => (n < 1 ? 1 : list.sum(r.xs.slice(0, 3).filter((x) => x > 0).map((x) => ways(n - x)))); return [size(0), ways(r.n)]; }`,
  `{ const depth = (node) => (node.kids.length ? 1 + Math.max(...node.kids.filter((k) => k.v < r.n).map(depth), 0) : 0); return depth(TREE); }`,
  `{ const xs = r.xs.filter((x) => x > 0); const n = xs.length; if (r.n > 3) xs.length = 0; xs.push(...xs, n); return xs.fill(xs.pop()); }`,
  `{ const acc = { items: [], n: 0 }; r.ws.forEach((w) => { if (w) { acc.items.push([w, acc.n++]); } }); return acc.items.map(([w, n]) => w.repeat(n % 3)); }`,
  `{ let best = null; for (const p of r.ps) { const item = { ...p, all: r.xs.filter((x) => x > p.v) }; if (!best || item.all.length > best.all.length) best = item; } if (best) best.all.push(-1); return best; }`,
  `r.v40.map((x, i) => x * r.v40[39 - i]).slice(35)`,
];

export const CASES = [...READING, ...SORTING, ...EFFECTS, ...LOOKUPS, ...HELPERS, ...RECURSION];
