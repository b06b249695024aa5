import { formatType } from "../../../runtime/contract/column-type.js";
import { printName } from "../../expr/print.js";
import { ensure } from "../../verify.js";
import type { Concat, Reuse, Scan } from "../nodes.js";
import { printColumns } from "../parts.js";
import { LEAF, type Operator } from "./operator.js";

export const scan: Operator<Scan> = {
  ...LEAF,
  schema: ({ columns }) => columns,
  rewrite: (node, { column }) => ({ ...node, columns: node.columns.map(column) }),
  prune: (node, isWanted) => ({ ...node, columns: node.columns.filter(isWanted) }),
  describe: ({ table, columns }, printer) => [
    `scan ${printName(table.name)} [${columns.map((each) => printer.typed(each)).join(", ")}]`,
  ],
  verify({ table, columns }) {
    for (const { name, type } of columns) {
      const declared = table.columns.find((field) => field.name === name);
      ensure(
        !!declared && formatType(declared.type) === formatType(type),
        `scan reads ${name}, which is not declared so`,
      );
    }
  },
};

export const reuse: Operator<Reuse> = {
  ...LEAF,
  schema: ({ copies }) => copies.map(({ column }) => column),
  rewrite: (node, { column }) => ({
    ...node,
    copies: node.copies.map((copy) => ({ ...copy, column: column(copy.column) })),
  }),
  prune: (node, isWanted) => ({ ...node, copies: node.copies.filter(({ column }) => isWanted(column)) }),
  describe: ({ index, copies }, printer) => [
    `reuse ${index} ${printColumns(
      printer,
      copies.map(({ column }) => column),
    )}`,
  ],
};

export const concat: Operator<Concat> = {
  inputs: ({ parts }) => parts.map(({ input }) => input),
  withInputs: (node, inputs) => ({
    ...node,
    parts: node.parts.map((part, index) => ({ ...part, input: inputs[index]! })),
  }),
  schema: ({ columns }) => columns,
  uses: ({ parts }) => parts.flatMap(({ columns }) => columns),
  rewrite: ({ kind, parts, columns }, { column }) => ({
    kind,
    parts: parts.map((part) => ({ ...part, columns: part.columns.map(column) })),
    columns: columns.map(column),
  }),
  prune({ kind, parts, columns }, isWanted) {
    const atWanted = (_: unknown, index: number): boolean => isWanted(columns[index]!);
    return {
      kind,
      parts: parts.map((part) => ({ ...part, columns: part.columns.filter(atWanted) })),
      columns: columns.filter(atWanted),
    };
  },
  describe: ({ parts, columns }, printer) => [
    `concat ${printColumns(printer, columns)}`,
    ...parts.map((part) => printColumns(printer, part.columns)),
  ],
  verify({ parts, columns }) {
    for (const part of parts) {
      const fits = columns.every(({ type }, index) => {
        const given = part.columns[index]?.type;
        return given?.kind === type.kind && (type.nullable || !given.nullable);
      });
      ensure(fits && part.columns.length === columns.length, "a part of a concat has other types");
    }
  },
};
