import { newColumn } from "../../../ir/expr/node.js";
import type { Build } from "../build.js";
import { checkName } from "./arguments.js";
import { fieldsOf } from "./declared-fields.js";
import type { Relation } from "./steps.js";

let serials = 0;

export function mapBatchesStep(build: Build, input: Relation, schema: unknown, name: unknown): Relation {
  if (typeof name === "function") {
    const message = "mapBatches takes the name of a function, as an artifact holds no JavaScript of yours.";
    const suggestion = 'Write mapBatches(schema, "score"), and run the query with { functions: { score } }.';
    throw build.error("invalidArgument", message, suggestion);
  }
  const columns = fieldsOf(build, schema, "column").map((field) => newColumn(field.name, field.type));
  if (columns.length === 0)
    throw build.error("invalidArgument", "mapBatches needs a column.", "Declare the columns that its function gives.");
  return {
    plan: {
      kind: "mapBatches",
      input: input.plan,
      name: checkName(build, name, "function"),
      serial: serials++,
      takes: [...input.columns].map(([each, column]) => ({ name: each, column })),
      columns,
    },
    columns: new Map(columns.map((column) => [column.name, column])),
  };
}
