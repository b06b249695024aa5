import { matchesNode } from "./oracle.js";

matchesNode("branches", [
  "{ if (r.x > 1) return 1; else if (r.x < -1) return 2; if (r.p) return 3; }",
  "{ let k = r.i; if (r.p) { k += 1; if (r.q) k *= 2; } else k = 0.5; return k; }",
  "{ let k; if (r.p) k = r.s; else k = r.z; return k.length; }",
  "{ if (r.ms === null) return -1; return r.ms.length; }",
  "{ let k = 0; r.p && k++; r.q || (k += 10); r.mx ?? (k += 100); return k; }",
  "{ let k = r.mx; k ??= 5; k ||= 6; k &&= k + 1; return k; }",
  "{ let k = r.i8; return k++ + ++k * (k -= 2, k); }",
  "{ var k = 1; { var k = 2; let j = 3; { let j = 4; k += j; } k += j; } return k + (r.p ? late : 0); var late = 1; }",
  "{ const early = () => k; if (r.p) return early(); const k = 2; return early(); }",
  "{ let k = 0; switch (r.u8) { case 0: k += 1; case 1: k += 2; break; default: k += 4; case 2: { k += 8; break; } case 3: return -1; } return k; }",
  '{ switch (r.ms) { case "a": case "b": return 1; case null: return 2; } return 3; }',
  "{ switch (true) { case r.x < 0: return 'low'; case r.x > 0: return 'high'; default: return 'zero'; } }",
  "{ switch (r.u8) { case 0: let k = 1; case 1: return k; } return 0; }",
  "{ switch (r.u8) { case 0: let k = 1; case 1: k = 2; } return 0; }",
  "{ let k = 0; switch (r.u8) { case k++: return k; case k++: return k * 10; } return k * 100; }",
  "{ let k = 0; done: { if (r.p) break done; k = 1; if (r.q) break done; k = 2; } return k; }",
  "(r.p ? r.x : r.s) === r.z || typeof (r.q ? r.a : r.mp) === 'object'",
  "void r.x ?? r.ms?.startsWith('a')",
]);

matchesNode(
  "errors",
  [
    "{ if (r.x < 0) throw new RangeError(`own ${r.x} ${r.mi} ${r.u} ${r.p} ${r.ms}!`); return r.x; }",
    "{ if (r.p) throw new Error('own first'); if (r.q) throw TypeError('own ' + r.a + r.s); return 1; }",
    "{ if (r.mx === null) throw 'own ' + r.i; return r.mx; }",
    "r.p ? fail(`own ${r.i8}`) : r.q && fail('own other')",
    "{ if (r.p) throw new BadRow(r.i); return 0; }",
    "{ if (r.p) throw r.q ? new Plain('own plain') : stored; return 0; }",
    "r.b === 0n ? null : signed(r.a / r.b)",
    "r.ms.length + Number(1n / r.a)",
    "(r.ms?.length).toString === undefined",
    "{ const { length } = r.ms; return length; }",
    "(r.p ? Math.abs : undefined)(r.x)",
  ],
  {
    shared: `
      function fail(message) { throw new Error(message); }
      class Plain extends Error { name = "Plain"; }
      class BadRow extends Plain { constructor(id) { const text = "own row "; super(text + id); this.name = "BadRow"; } }
      const stored = new SyntaxError("own stored");`,
  },
);

matchesNode("loops", [
  "{ let s = 0; for (let k = 0; k < 5; k++) { if (k === r.u8) continue; if (k > r.i8) break; s += k * r.x; } return s; }",
  "{ let s = r.x; for (let k = 0; k < 100; k++) s = s / 2 + k; return s; }",
  "{ let n = r.u16, steps = 0; while (n > 1) { n = n % 2 ? 3 * n + 1 : n / 2; steps++; } return steps; }",
  "{ let n = r.u32, bits = 0; do { bits += n & 1; n >>>= 1; } while (n); return bits; }",
  "{ let h = 0; for (let k = 0; k < r.u8; k++) h = (Math.imul(h, 31) + k) | 0; return h; }",
  "{ let [a, b] = [r.a, r.b]; while (b) [a, b] = [b, a % b]; return a; }",
  "{ let f = 1n; for (let k = 1; k <= r.u8; k++) f = signed(f * BigInt(k)); return f; }",
  "{ let u = r.u, digits = 0; for (; u > 0n; u /= 10n) digits++; return digits; }",
  "{ for (let k = 2; k * k <= r.u16; k++) if (r.u16 % k === 0) return k; return null; }",
  "{ for (let k = 0; ; k++) { if (k * k > r.u16) return k; if (k > r.u8) return -k; } }",
  "{ let k = 0; while (k < r.u8) { if (k === 70) throw new Error(`own ${k} of ${r.u8} ${r.ms}`); k += 2; } return k; }",
  "{ let best = null; for (let k = 0; k < r.u8; k++) if (k % 7 === 3 && (best === null || r.p)) best = k; return best; }",
  "{ let s = r.s, t = r.z; for (let k = 0; k < r.u8; k++) [s, t] = [t, s]; return s; }",
  `{ let s = 0; outer: for (let a = 0; a < r.u8 % 9; a++) { for (let b = 0; b < r.u16 % 9; b++) {
      if (b > a) continue outer; if (a + b === 9) break outer; if (s > 40) return -s; s += b; } s++; } return s; }`,
  "{ const o = { n: 0 }, same = o; for (let k = 0; k < r.u8; k++) { same.n += k; if (k === 3) o.late = k; } return o.n + (o.late ?? 0.5); }",
  "(() => { for (let k = 0; k < r.u8; k++) if (k * k > 50) return { k, pair: [k * r.x, r.mx] }; return { k: -1, pair: [] }; })().pair[0]",
  "{ const counts = [0, 0, 0, 0]; for (let k = 0; k < r.u8; k++) counts[(k * k) & 3]++; return counts[1]; }",
  "{ const all = []; for (let k = 0; k < 40; k++) all.push(k * r.i8); return all[r.u8]; }",
  "{ const fs = []; for (let k = 0; k < 3; k++) fs.push(() => k * r.i); return fs[0]() + fs[2](); }",
  "{ let s = 0; for (const [k, w] of [[1, r.x], [2, r.y]]) { if (w > 2) break; s += k; } for (const key in { a: 1, bc: 2 }) s += key.length; return s; }",
  "{ if (r.i8 < 0) return 0; let k = r.i8; while (k !== 0) k--; return k + 1; }",
  "{ if (r.i8 < 0) throw new Error('own negative'); let k = r.i8, n = 0; while (k !== 0) k--, n++; return n; }",
  "{ let k = 0, z = 0; while (k++ < r.u8) z = -z; return z; }",
  "{ let k = 0; const next = () => ++k < r.u8; while (next()); return k; }",
]);
