import { matchesNode } from "./oracle.js";

matchesNode(
  "functions",
  [
    "scale(r.x) + scale(r.x, r.mi) + scale(r.x, r.p ? undefined : 3)",
    "total(r.i, ...[r.j, r.x], r.u8)",
    "twice((k) => k * r.y)(r.x)",
    "(r.p ? Math.floor : scale)(r.x)",
    "power(r.x, 5)",
    "(function down(n) { return n ? down(n - 1) + r.i : 0; })(3)",
    "{ return later(r.i); function later(k) { return k + 1; } }",
    "{ const counter = () => { let n = 0; return () => ++n; }; const a = counter(), b = counter(); if (r.p) a(); return a() * 10 + b(); }",
    "({ k: r.i, get(by) { return (() => this.k * by)(); } }).get(2)",
    "(r.p ? { f: scale } : r.q ? {} : null)?.f?.(r.x)",
    "r.i8 === Level.High ? Level[r.u8] : Level[Level.Low]",
  ],
  {
    shared: `
      const scale = (x, by = x + 1) => x * by;
      const total = (...all) => all.reduce((a, b) => a + b);
      const twice = (f) => (x) => f(f(x));
      function power<T>(x: number, n: number): number { return n === 0 ? 1 : x * power<T>(x, n - 1); }
      enum Level { Low, High = 3 }`,
  },
);

matchesNode("local objects and arrays", [
  "{ const { x, mi: k = 5, nope = 7, ...rest } = r; return x + k + nope + rest.i + (rest.x ?? 0); }",
  "{ const [a, , b = 4, ...rest] = [r.i, 0, r.p ? undefined : 1, r.j]; return a + b + rest[0] + rest.length; }",
  "{ let a, b; ({ a, k: b = 2 } = { a: r.i, k: r.mi ?? undefined }); return a - b; }",
  "({ a: 1, ...(r.p ? { a: 2 } : {}), ...(r.q && { a: undefined }) }).a",
  "({ a: 1, ...{ ...(r.p ? { a: 2 } : null) } }).a",
  "{ const o = { ...(r.p ? { a: 2 } : {}) }; return ('a' in o ? 1 : 0) + (Object.hasOwn(o, r.s) ? 2 : 0); }",
  "{ const a = { n: 1 }, b = { n: 2 }, c = r.p ? a : b; c.n += 10; if (r.q) a.n *= 2; return a.n * 100 + b.n + (c === a); }",
  "{ const bump = (o) => { o.n++; }; const o = { n: r.i }; if (r.p) bump(o); bump({ ...o }); return o.n; }",
  "{ r.i += 1; return r.i; }",
  "(r.p ? { a: { b: r.x } } : r.q ? { a: null } : undefined)?.a?.b",
  "(r.p ? { a: { b: r.x } } : r.q ? { a: null } : undefined)?.a!.b",
  "r[r.p ? 'x' : 'y']",
  "[r.x, r.y, r.f][r.i8]",
  "Math.max(...(r.p ? [r.i, 1] : [2, r.j]))",
  "[r.x, r.y].map((k, at) => k * at).at(-1)",
  "[r.i, r.j, r.n].slice(1).every((k) => k > 0)",
  "[r.ms, r.s].some((k) => k === null || k.length > 2)",
  "[r.s, r.ms].some((k) => k.length > 2)",
  "[r.i, r.j].find((k) => k > 2)",
  "{ let seen = 0; const at = [r.i, r.j, 5].findIndex((k) => (seen++, k > 2)); return at * 10 + seen; }",
  "{ let s = 0; [r.i, r.j].forEach((k, at, all) => { all[1] = 7; s += k; }); return s; }",
  "[r.x, r.y].includes(r.f) + [r.x, r.y].indexOf(r.f) * 2",
  "Object.entries({ b: r.i, 1: r.j }).reduce((s, [key, k]) => s * 2 + key.length + k, 0)",
  "Object.fromEntries([1, 2].map((k) => [`times${k}`, r.x * k])).times2",
  "Array.isArray(r.p ? [] : r)",
]);

matchesNode(
  "captured tables",
  [
    ...[
      "primes[r.mx]",
      "primes[r.a]",
      "primes[r.u8 & 3] * r.x",
      "primes.includes(r.i)",
      "weights[r.i8]",
      "primes.indexOf(r.n)",
    ],
    ...["rates[r.ms]", "rates[r.x]", "r.s in rates", "Object.values(rates).includes(r.u8)", "mixed.has(r.mx)"],
    ...[
      "mixed.has(r.a) || mixed.has(r.s)",
      "names.get(r.u8)",
      "names.has(r.mi) ? names.size : 0",
      "tiers[r.u8]?.fee(r.x)",
    ],
    "tiers.find(({ upTo }) => r.x <= upTo)?.name",
    "{ for (const [key, name] of names) if (key > r.i) return name; }",
    "{ let best = tiers[0]; for (let k = 0; k < r.u8; k++) best = tiers[k & 1]; return best.name; }",
    "squares[r.u8] + squares.length",
    "levels[r.u8] === levels[3] ? -1 : levels[r.u8]?.rate",
    "levels.indexOf(levels.find(({ rate }) => rate > r.x)!)",
  ],
  {
    shared: `
      const primes = [2, 3, 5, 7];
      const weights = new Float32Array([0.1, 0.2]);
      const rates = { a: 1, "😀": 2, null: 3, 1: 4, "0.5": 5, NaN: 6, 0: 7 };
      const mixed = new Set([NaN, 0, null, 3n, "ab"]);
      const names = new Map([[1, "one"], [2, "two"], [64, "many"]]);
      const tiers = [{ upTo: 1, name: "low", fee: (x) => x + 1 }, { upTo: 100, name: "high", fee(x) { return x * this.upTo; } }];
      const levels = Array.from({ length: 40 }, (_, k) => ({ rate: k >> 1 }));
      const squares = Array.from({ length: 200 }, (_, k) => k * k);`,
  },
);
