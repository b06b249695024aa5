import * as arrow from "apache-arrow";
import { cycle, strings, vectorOf } from "./layouts.js";

export const SAMPLE_COLUMNS = { n: "int?", s: "string?", v: "string", d: "string?", b: "bool" };
export const SAMPLE_ROWS = 22;

/** Two batches with most kinds of buffer in them. */
export function sampleIpc(format) {
  const rows = SAMPLE_ROWS / 2;
  const table = new arrow.Table({
    list: arrow.vectorFromArray(cycle([[1, 2]], rows)),
    n: vectorOf(cycle([1n, -2n], rows, true), new arrow.Int64()),
    s: strings(cycle(["één", "two"], rows, true)),
    v: vectorOf(cycle(["short", "longer than twelve"], rows), new arrow.Utf8View()),
    d: arrow.vectorFromArray(cycle(["p", "q"], rows, true)),
    b: arrow.vectorFromArray(cycle([true, false], rows)),
  });
  return arrow.tableToIPC(table.concat(table), format);
}
