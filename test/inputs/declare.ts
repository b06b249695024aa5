/** The source of `table(...)` for `{ name: "i32", other: "string?" }`, where "?" means nullable. */
export function declareTable(columns) {
  const fields = Object.entries(columns).map(
    ([name, type]) => `${JSON.stringify(name)}: t.${type.replace("?", ".nullable()")}`,
  );
  return `table("data", { ${fields.join(", ")} })`;
}

/** A query file that exports each of these frames. */
export function queryFile(frames) {
  const exports = Object.entries(frames).map(([name, frame]) => `export const ${name} = query(() => ${frame});`);
  return [`import { desc, query, t, table } from "fuseq";`, ...exports].join("\n");
}
