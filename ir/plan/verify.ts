import { formatType } from "../../runtime/contract/column-type.js";
import { TRUE } from "../expr/build.js";
import { valueTypeOf, type Column, type Expr } from "../expr/node.js";
import { columnsOf, freeVariablesOf } from "../expr/traverse.js";
import { ensure } from "../verify.js";
import { aggregateType } from "./aggregate-type.js";
import type { Check, Definition, Plan, Query } from "./nodes.js";
import { exprsOfPlan, inputsOf, schemaOf } from "./traverse.js";

export function verifyVisible(where: string, used: Iterable<Column>, available: readonly Column[]): void {
  const visible = new Set(available);
  for (const column of used) ensure(visible.has(column), `${where} uses ${column.name}, which its input lacks`);
}

export function verifyExprs(where: string, exprs: readonly Expr[], available: readonly Column[]): void {
  verifyVisible(where, columnsOf(exprs), available);
  const free = freeVariablesOf(exprs);
  ensure(!exprs.some((expr) => free.has(expr)), `${where} uses a loop variable outside its loop`);
}

export function verifyDefinition({ column, value, valid }: Definition): void {
  ensure(
    value.type === valueTypeOf(column.type),
    `${column.name} is ${formatType(column.type)}, but is given a ${value.type}`,
  );
  ensure(column.type.nullable ? valid.type === "bool" : valid === TRUE, `${column.name} has the wrong validity`);
}

export function verifyCheck({ when, message }: Check): void {
  ensure(
    [when, ...message.map((part) => part.when)].every(({ type }) => type === "bool"),
    "a check's condition is no boolean",
  );
}

function verifyNode(plan: Plan): void {
  inputsOf(plan).forEach(verifyNode);
  const available = inputsOf(plan).flatMap(schemaOf);
  verifyExprs(plan.kind, exprsOfPlan(plan), available);
  const schema = schemaOf(plan);
  ensure(new Set(schema).size === schema.length, `${plan.kind} gives a column twice`);

  switch (plan.kind) {
    case "scan":
      for (const { name, type } of plan.columns) {
        const declared = plan.table.columns.find((field) => field.name === name);
        ensure(
          !!declared && formatType(declared.type) === formatType(type),
          `scan reads ${name}, which is not declared so`,
        );
      }
      break;
    case "filter":
      ensure(plan.predicate.type === "bool", "a filter's predicate is no boolean");
      break;
    case "guard":
      plan.checks.forEach(verifyCheck);
      break;
    case "project":
      verifyVisible("project", plan.keep, available);
      plan.define.forEach(verifyDefinition);
      break;
    case "aggregate":
      verifyVisible("aggregate", [...plan.keys, ...plan.measures.flatMap(({ argument }) => argument ?? [])], available);
      for (const { column, name, argument } of plan.measures) {
        const type = aggregateType(name, argument?.type, plan.keys.length > 0);
        ensure(
          !!type && formatType(type) === formatType(column.type),
          `${name} does not give the type of ${column.name}`,
        );
      }
      break;
    case "sort":
      verifyVisible(
        "sort",
        plan.keys.map(({ column }) => column),
        available,
      );
      break;
  }
}

export function verifyPlan({ plan, outputs }: Query): void {
  verifyNode(plan);
  verifyVisible(
    "the result",
    outputs.map(({ column }) => column),
    schemaOf(plan),
  );
  ensure(new Set(outputs.map(({ name }) => name)).size === outputs.length, "the result has a name twice");
}
