// Sides with keys of every type, and joins of them with the same in SQL.
import { randomOf, tableOf } from "./duckdb.js";

const KEYS = { n: "i32", maybe: "i64?", s: "string?", f: "f64?", b: "bool?", d: "date", u: "u64" };
export const schemas = {
  lhs: { id: "i32", ...KEYS, small: "u8", v: "i16?", note: "string" },
  rhs: { id: "i32", ...KEYS, small: "f32", v: "i16?", note: "string?" },
};
const FLOATS = [NaN, -0, 0, Infinity, -Infinity];
const SHORT_STRINGS = ["", "a", "a\0", "é", "1234567", "12345678"];

/** `keyOf` gives each row a small number, or null, from which its keys of all types are made. */
function sideOf(name, count, keyOf, spacing = 1) {
  const { below, pick } = randomOf(count + name.charCodeAt(0));
  return tableOf(schemas[name], count, (id) => {
    const key = keyOf(below, id);
    const nullable = (value) => (key === null || below(12) === 0 ? null : value);
    const k = key ?? 0;
    return {
      id,
      n: key === null ? id * (name === "lhs" ? 1 : -1) : (k - 20) * spacing,
      maybe: nullable(BigInt((k - 20) * spacing) * BigInt(spacing)),
      s: nullable(SHORT_STRINGS[k] ?? (k % 2 ? `k${k}` : `a long key with a common start ${k}`)),
      f: nullable(FLOATS[k] ?? k / 4),
      b: nullable(k % 2 === 0),
      d: k * (spacing > 1 ? 97 : 1),
      u: 2n ** 63n - 20n + BigInt(k * spacing),
      small: k % 256,
      v: pick([null, 0, 1, 2, 3, 4]),
      note: pick(["x", "a note that is longer than a word", name === "rhs" ? null : "y"]),
    };
  });
}

function dataset(leftCount, rightCount, leftKey, rightKey = leftKey, spacing = 1) {
  return { lhs: sideOf("lhs", leftCount, leftKey, spacing), rhs: sideOf("rhs", rightCount, rightKey, spacing) };
}

const upTo = (count) => (below) => below(count);
const serial = (_, id) => id;
export const datasets = {
  "dense keys, larger left": dataset(700, 90, upTo(120), upTo(100)),
  "dense keys, larger right": dataset(90, 700, upTo(100), upTo(400)),
  "sparse keys, larger left": dataset(700, 90, upTo(120), upTo(100), 1_000_003),
  "sparse keys, larger right": dataset(90, 700, upTo(100), upTo(400), 1_000_003),
  "unique right keys": dataset(600, 100, upTo(130), serial),
  "unique sparse left keys": dataset(100, 600, serial, upTo(130), 1_000_003),
  "one hot key": dataset(3, 1200, serial, (below) => (below(10) ? 1 : below(50))),
  "null keys only": dataset(20, 30, () => null),
  "empty left": dataset(0, 20, upTo(5)),
  "empty right": dataset(20, 0, upTo(5)),
  "both empty": dataset(0, 0, upTo(5)),
};

export const KINDS = ["inner", "left", "right", "full", "semi", "anti", "flag"];
const WHERE = ["where: (l, r) => l.v !== null && r.v !== null && l.v <= r.v", "l.v <= r.v"];

/** A join with the given options, and the same in SQL with the condition `on`. */
export function joinCase(how, options, on) {
  const exists = `EXISTS (FROM rhs r WHERE ${on})`;
  if (how === "flag") {
    const frame = `lhs.withMatchFlag("found", rhs, { ${options} }).select("id", "note", "found")`;
    return [frame, `SELECT id, note, ${exists} FROM lhs l ORDER BY id`];
  }
  const join = `lhs.join(rhs, { how: "${how}", ${options} })`;
  if (how === "semi" || how === "anti") {
    return [
      `${join}.select("id", "note")`,
      `SELECT id, note FROM lhs l WHERE ${how === "anti" ? "NOT" : ""} ${exists}`,
    ];
  }
  const sql = `SELECT l.id, l.note, r.id, r.note FROM lhs l ${how === "cross" ? "" : how} JOIN rhs r ON ${on}`;
  return [`${join}.select("id", "note", "id_right", "note_right")`, sql];
}

export function keyedCase(how, keys, { matchNulls = false, where = false } = {}) {
  const options = [`on: ${JSON.stringify(keys)}`, `matchNulls: ${matchNulls}`, ...(where ? [WHERE[0]] : [])];
  const on = keys.map((key) => `l.${key} ${matchNulls ? "IS NOT DISTINCT FROM" : "="} r.${key}`);
  const title = `${how} on ${keys}${matchNulls ? " with nulls" : ""}${where ? " and a condition" : ""}`;
  return [title, joinCase(how, options.join(", "), [...on, ...(where ? [WHERE[1]] : [])].join(" AND "))];
}
