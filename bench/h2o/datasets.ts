import type { Table } from "apache-arrow";
import { benchPath } from "../paths.js";
import type { Dataset } from "../workload.js";
import { generateGroupByTable, generateJoinTable, type H2oOptions, type JoinTable } from "./generator.js";

const ROWS_AT_SCALE_1 = 10_000_000;
const SEED = 1;

function dataset(name: string, generate: (table: string, options: H2oOptions) => Table): Dataset {
  return {
    name,
    hasFactors: true,
    sources: () => [benchPath("h2o/datasets.ts"), benchPath("h2o/generator.ts")],
    async load(names, { scale, strings = "dictionary" }) {
      const options = { rows: Math.ceil(scale * ROWS_AT_SCALE_1), seed: SEED, strings };
      return Object.fromEntries(names.map((table) => [table, generate(table, options)]));
    },
  };
}

export const h2oGroupBy = dataset("h2o-group-by", (_, options) => generateGroupByTable(options));

export const h2oJoin = dataset("h2o-join", (table, options) => generateJoinTable(table as JoinTable, options));
