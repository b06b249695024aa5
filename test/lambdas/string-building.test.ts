import { matchesNode } from "./oracle.js";

matchesNode("building strings", [
  'r.s + "," + r.z + r.x + r.mi + r.u + r.mp',
  "`${r.ms}:${r.a}:${r.f}`",
  '(r.p ? "\\ud83d" : r.s) + (r.q ? "" : r.z) + "\\ude00"',
  '(r.p ? "\\ud83d" : r.s) < r.z',
  '{ let out = ""; for (let k = 0; k < r.u8; k++) { out += k; if (k % 3) { out += r.s; if (k % 2) out += ";"; } } return out; }',
  '{ let out = r.z, last = ""; for (let k = 0; k < r.u8; k++) { last = out; out = k + out + r.s; } return last + out; }',
  "{ for (let k = 0; k < r.u8; k++) if (k > 200) throw new Error(`own ${k} ${r.s} ${r.x}`); return 1; }",
]);
