import { ensure } from "../../verify.js";
import type { Filter, Guard, Numbering, Project } from "../nodes.js";
import {
  exprsOfChecks,
  exprsOfDefinitions,
  mapCheck,
  mapDefinition,
  printCheck,
  printColumns,
  printDefinition,
  verifyCheck,
  verifyDefinition,
} from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

export const filter: Operator<Filter> = {
  ...UNARY,
  exprs: ({ predicate }) => [predicate],
  rewrite: (node, { expr }) => ({ ...node, predicate: expr(node.predicate) }),
  describe: ({ predicate }, _, print) => ["filter", print(predicate)],
  verify: ({ predicate }) => ensure(predicate.type === "bool", "a filter's predicate is no boolean"),
};

export const guard: Operator<Guard> = {
  ...UNARY,
  exprs: ({ checks }) => exprsOfChecks(checks),
  rewrite: (node, { expr }) => ({ ...node, checks: node.checks.map((check) => mapCheck(check, expr)) }),
  describe: ({ checks }, _, print) => ["guard", ...checks.map((check) => printCheck(print, check))],
  verify: ({ checks }) => checks.forEach(verifyCheck),
};

export const project: Operator<Project> = {
  ...UNARY,
  schema: ({ keep, define }) => [...keep, ...define.map(({ column }) => column)],
  exprs: ({ define }) => exprsOfDefinitions(define),
  uses: ({ keep }) => keep,
  rewrite: (node, { column, expr }) => ({
    ...node,
    keep: node.keep.map(column),
    define: node.define.map((each) => ({ ...mapDefinition(each, expr), column: column(each.column) })),
  }),
  prune: (node, isWanted) => ({
    ...node,
    keep: node.keep.filter(isWanted),
    define: node.define.filter(({ column }) => isWanted(column)),
  }),
  describe: ({ keep, define }, printer, print) => [
    `project ${printColumns(printer, keep)}`,
    ...define.map((each) => printDefinition(printer, print, each)),
  ],
  verify: ({ define }) => define.forEach(verifyDefinition),
};

export const number: Operator<Numbering> = {
  ...UNARY,
  storesInput: true,
  schema: ({ column }, [input]) => [...input!, column],
  rewrite: (node, { column }) => ({ ...node, column: column(node.column) }),
  describe: ({ column, dense }, printer) => [`number ${dense ? "densely " : ""}as ${printer.column(column)}`],
};
