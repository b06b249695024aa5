// The pieces that plans and pipelines have in common.
import { formatType } from "../../runtime/contract/column-type.js";
import { TRUE } from "../expr/build.js";
import { valueTypeOf, type Column, type Expr } from "../expr/node.js";
import { printName, type ExprPrinter } from "../expr/print.js";
import { ensure } from "../verify.js";
import type { Check, Count, Definition, SortKey } from "./nodes.js";
import type { Print } from "./operators/operator.js";

export function exprsOfDefinitions(definitions: readonly Definition[]): Expr[] {
  return definitions.flatMap(({ value, valid }) => [value, valid]);
}

export function exprsOfChecks(checks: readonly Check[]): Expr[] {
  return checks.flatMap(({ when, message }) => [when, ...message.flatMap((part) => [part.when, part.value])]);
}

export function mapDefinition({ column, value, valid }: Definition, map: (expr: Expr) => Expr): Definition {
  return { column, value: map(value), valid: map(valid) };
}

export function mapCheck(check: Check, map: (expr: Expr) => Expr): Check {
  const message = check.message.map((part) => ({ when: map(part.when), value: map(part.value) }));
  return { ...check, when: map(check.when), message };
}

export function printDefinition(printer: ExprPrinter, print: Print, { column, value, valid }: Definition): string {
  return `${printer.typed(column)} = ${print(value)}${valid === TRUE ? "" : ` if ${print(valid)}`}`;
}

export function printCheck(print: Print, { when, name, message }: Check): string {
  const parts = message.map((part) => print(part.value) + (part.when === TRUE ? "" : ` if ${print(part.when)}`));
  return `throw ${printName(name)}(${parts.join(", ")}) if ${print(when)}`;
}

export function printCount(count: Count): string {
  return typeof count === "number" ? String(count) : `$${printName(count.name)}`;
}

export function printSortKey(printer: ExprPrinter, { column, descending, nullsFirst }: SortKey): string {
  return `${printer.column(column)}${descending ? " descending" : ""}${nullsFirst ? " nulls first" : ""}`;
}

export function printColumns(printer: ExprPrinter, columns: readonly Column[]): string {
  return `[${columns.map((column) => printer.column(column)).join(", ")}]`;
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

export function printLimit(limit: Count | undefined): string {
  return limit === undefined ? "" : ` limit ${printCount(limit)}`;
}
