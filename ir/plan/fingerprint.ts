import { createHash } from "node:crypto";
import { userNameOf } from "../expr/names.js";
import type { Column } from "../expr/node.js";
import type { Query } from "./nodes.js";

/** What stands for an object, with all that it refers to. A function or a class may hide state, and has none. */
function contentsOf(value: object, ids: Map<string, number>): unknown[] | undefined {
  if (ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    return [value.constructor.name, bytes.toString("base64")];
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Array.prototype) return ["array", ...(value as unknown[])];
  if (prototype === Set.prototype) return ["set", ...(value as Set<unknown>)];
  if (prototype === Map.prototype) return ["map", ...[...(value as Map<unknown, unknown>)].flat()];
  if (prototype !== Object.prototype) return undefined;
  // Symbols are keys too: they hold the lines of the source.
  const entries = new Map(Reflect.ownKeys(value).map((key) => [key, Reflect.get(value, key) as unknown]));
  if (entries.has("id") && entries.has("type") && (entries.has("args") || entries.has("name"))) {
    // Expressions and columns count on from those of earlier queries.
    const id = `${entries.has("args")} ${String(entries.get("id"))}`;
    if (!ids.has(id)) ids.set(id, ids.size);
    entries.set("id", ids.get(id)).set("user's name", userNameOf(value as Column));
  }
  return ["object", ...[...entries].flat()];
}

/**
 * A hash of all that a query holds, its source positions and statistics too, and of which parts are one object. It is
 * the same in any process. It knows no kind of node, so it misses no new field. A query that is not plain data has none.
 */
export function fingerprintOf(query: Query): string | undefined {
  const numbers = new Map<object, number>([[query, 0]]);
  const textOf = (value: unknown): string => {
    if (typeof value === "string") return JSON.stringify(value);
    if (Object(value) !== value) return Object.is(value, -0) ? "-0" : `${typeof value} ${String(value)}`;
    if (!numbers.has(value as object)) numbers.set(value as object, numbers.size);
    return `#${numbers.get(value as object)}`;
  };
  const ids = new Map<string, number>();
  const hash = createHash("sha256");
  for (const value of numbers.keys()) {
    const contents = contentsOf(value, ids);
    if (!contents) return undefined;
    hash.update(`${contents.map(textOf).join()}\n`);
  }
  return hash.digest("hex");
}
