import { column } from "../data/column-writer.js";
import { Random } from "../data/random.js";
import { TableWriter } from "../data/table-writer.js";
import { benchPath } from "../paths.js";
import type { Dataset } from "../workload.js";

const ROWS = 10_000_000;
const ROWS_PER_NAME = 100;

/** Rows in no order, with names of 4 to 24 letters. */
export const entries: Dataset = {
  name: "entries",
  hasFactors: false,
  sources: () => [benchPath("sorts/dataset.ts")],
  async load(_, { scale }) {
    const random = new Random(1, "entries");
    const rows = Math.ceil(scale * ROWS);
    const word = (): string =>
      String.fromCharCode(...Array.from({ length: random.between(4, 24) }, () => random.between(97, 122)));
    const names = Array.from({ length: Math.ceil(rows / ROWS_PER_NAME) }, word);
    const [serial, amount, name, score] = [column.i32(), column.i32(), column.string(), column.f64()];
    const table = new TableWriter({ serial, amount, name, score });
    for (let row = 0; row < rows; row++) {
      serial.push(row);
      amount.push(random.between(-1e9, 1e9));
      name.push(random.pick(names));
      score.push(random.between(0, 1e9) / 1e7);
      table.endRow();
    }
    return { entries: table.finish() };
  },
};
