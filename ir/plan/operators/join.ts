import { TRUE } from "../../expr/build.js";
import { valueTypeOf } from "../../expr/node.js";
import { ensure } from "../../verify.js";
import type { Join } from "../nodes.js";
import { exprsOfChecks, mapCheck, printCheck, verifyCheck } from "../parts.js";
import type { Operator } from "./operator.js";

export const join: Operator<Join> = {
  storesInput: true,
  inputs: ({ left, right }) => [left, right],
  withInputs: (node, [left, right]) => ({ ...node, left: left!, right: right! }),
  schema: ({ how, padded, mark }, [left, right]) => [
    ...(how === "full" ? [] : left!),
    ...(how === "inner" ? right! : padded.map(({ column }) => column)),
    ...(mark ? [mark] : []),
  ],
  exprs: ({ condition, checks }) => [condition, ...exprsOfChecks(checks)],
  uses: ({ keys, padded }) => [
    ...keys.flatMap(({ left, right }) => [left, right]),
    ...padded.map(({ source }) => source),
  ],
  rewrite: (node, { column, expr }) => ({
    ...node,
    keys: node.keys.map(({ left, right }) => ({ left: column(left), right: column(right) })),
    condition: expr(node.condition),
    checks: node.checks.map((check) => mapCheck(check, expr)),
    padded: node.padded.map((each) => ({ column: column(each.column), source: column(each.source) })),
    mark: node.mark && column(node.mark),
  }),
  prune: (node, isWanted) => ({ ...node, padded: node.padded.filter(({ column }) => isWanted(column)) }),
  describe({ how, keys, matchNulls, condition, checks, padded, mark, ordered }, printer, print) {
    const pairs = keys.map(({ left, right }) => `${printer.column(left)} = ${printer.column(right)}`);
    return [
      `${how} join [${pairs.join(", ")}]${matchNulls ? " matching nulls" : ""}${ordered ? " in order" : ""}`,
      ...checks.map((check) => printCheck(print, check)),
      ...(condition === TRUE ? [] : [`where ${print(condition)}`]),
      ...padded.map(({ column, source }) => `${printer.typed(column)} = ${printer.column(source)}`),
      ...(mark ? [`${printer.typed(mark)} = matched`] : []),
    ];
  },
  verify({ how, keys, condition, checks, padded, mark }) {
    checks.forEach(verifyCheck);
    ensure(condition.type === "bool", "a join's condition is no boolean");
    ensure((how === "mark") === !!mark, "only a mark join has a mark");
    ensure(how === "left" || how === "full" || padded.length === 0, "only an outer join pads columns");
    for (const { left, right } of keys) {
      const agree =
        valueTypeOf(left.type) === valueTypeOf(right.type) &&
        (left.type.kind === "u64") === (right.type.kind === "u64");
      ensure(agree, `the keys ${left.name} and ${right.name} have different types`);
    }
    for (const { column, source } of padded) {
      ensure(
        column.type.nullable && column.type.kind === source.type.kind,
        `${column.name} is not a nullable ${source.name}`,
      );
    }
  },
};
