import type { TableSpec } from "../../contract/manifest.js";
import { WINDOW_BYTES } from "../bytes.js";
import type { OpenFile } from "../file-format.js";
import { findLayout, type Layout } from "./layout.js";
import { findIn, Sample } from "./sample.js";

const LINE_FEED = 10;

/** Nothing near a line end shows whether it is inside quotes, and blank lines that are rows count by where they are. */
function hasRecordOnEachLine({ records }: Layout): boolean {
  if (records.syntax === "csv") return records.quote === undefined && records.emptyRows !== "keep";
  return records.syntax === "ndjson";
}

export async function cutsOf(file: OpenFile, table: TableSpec, bytes: number): Promise<number[]> {
  const size = file.bytes.size!;
  const count = Math.round(size / bytes);
  if (count < 2) return [];
  const sample = new Sample(file);
  const layout = await findIn(sample, () => findLayout(file, sample, table));
  if (layout.misfit || sample.codec !== "none" || sample.wide !== "none" || !hasRecordOnEachLine(layout)) return [];
  const cuts: number[] = [];
  for (let index = 1; index < count; index++) {
    const near = Math.floor((index * size) / count);
    if (near < (cuts.at(-1) ?? layout.offset)) continue;
    const found = (await file.bytes.read(near, WINDOW_BYTES)).indexOf(LINE_FEED);
    if (found >= 0 && near + found + 1 < size) cuts.push(near + found + 1);
  }
  return cuts;
}
