import { matchesNode } from "./oracle.js";

matchesNode("strings", [
  ...["===", "!==", "<", "<=", ">", ">="].map((operator) => `r.s ${operator} r.z`),
  ...[
    'r.s < "\\uffff"',
    'r.s >= "😀"',
    'r.ms === "abcdefgh"',
    "r.ms == r.s",
    "r.s.length",
    "r.ms?.length",
    "r.ms.length",
  ],
  ...["startsWith", "endsWith", "includes"].flatMap((method) =>
    ["r.z", '"😀"', '""', "r.ms", "r.z, r.u8 % 4", '"", r.u8 % 4', '"x", 1', '"a", r.mx', '"b", r.mi ?? undefined'].map(
      (args) => `r.s.${method}(${args})`,
    ),
  ),
  ...[
    "!r.s",
    "r.s || r.z",
    "r.ms ?? r.s",
    "r.ms && r.z",
    'r.p ? "yes" : r.q ? "no" : null',
    "typeof r.mx",
    "String(r.mp)",
  ],
  ...[
    'r.p ? "\\ud83d" : "ok"',
    '("a" + 1 + null + `${2n}`).toUpperCase() < r.s',
    '"a,b".split(",").includes(r.s)',
    "`${r.s}`",
  ],
]);

matchesNode("indexOf", [
  ...["r.z", '"x"', '""', "r.ms", "r.z, r.i8 % 4", '"", r.u8 % 5', '"b", r.mx', '"o", r.mi ?? undefined'].map(
    (args) => `r.s.indexOf(${args})`,
  ),
  '"a😀b😀x".indexOf(r.s, r.u8 % 6)',
  "r.s.includes(r.z, r.s.indexOf(r.z) + 1)",
  "r.s.slice(r.s.indexOf(r.z) < 0 ? 0 : r.s.indexOf(r.z) + r.z.length)",
]);
