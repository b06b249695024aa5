// What `${…}` means in an expression.
import { parameterOf } from "../frontend/plan/parameters.js";
import type { Lambda } from "../frontend/plan/steps.js";
import type { Clause } from "./clause.js";
import { sqlValueOf, valueOfHost, type SqlNode, type SqlValue } from "./expr/index.js";
import type { Context } from "./rows.js";
import { formOf } from "./text/ast.js";
import type { Interpolated, Source } from "./text/source.js";

export function interpolatedAt(source: Source, node: SqlNode): Interpolated | undefined {
  const { Identifier, Value } = formOf(node);
  const token = Identifier ?? Value;
  return token && source.interpolated.get(token);
}

/** `IN ${[p.a, p.b]}` is no constant list, so its elements are written out. */
function withListedParameters({ source }: Context, node: SqlNode): SqlNode | undefined {
  const test = formOf(node).In;
  const [only, ...others] = test?.target.List ?? [];
  const list = only && others.length === 0 ? interpolatedAt(source, only)?.value : undefined;
  if (!Array.isArray(list) || !list.some((value) => parameterOf(source.build, value))) return undefined;
  const List = list.map((value: unknown) => {
    const Identifier = { ...formOf(only!).Identifier };
    source.interpolated.set(Identifier, { value });
    return { Identifier };
  });
  return { In: { ...test, target: { List } } };
}

export function bindInterpolated({ context, b }: Clause, node: SqlNode): SqlValue | undefined {
  const given = interpolatedAt(context.source, node);
  if (!given) {
    const literal = formOf(node).Value?.value;
    if (typeof literal === "object" && literal.Placeholder !== undefined) {
      const suggestion = "Declare a parameter of the query, and interpolate it: ${p.name}.";
      b.refuse(`The placeholder ${literal.Placeholder} has no value.`, suggestion, "unsupportedSql");
    }
    const listed = withListedParameters(context, node);
    return listed && b.bind(listed);
  }
  const parameter = parameterOf(context.source.build, given.value);
  if (parameter) return sqlValueOf(parameter);
  if (context.relationOf(given.value)) b.refuse("A frame is no value.", "Write a subquery: (SELECT x FROM ${frame}).");
  if (typeof given.value === "function") b.refuse("A function is no value.", "Call it: ${fee}(amount).");
  return valueOfHost(b, given.value);
}

export function interpolatedFunction({ source, lambdaOf }: Context, node: SqlNode): Lambda | undefined {
  const token = formOf(node).Function?.name[0]?.Identifier;
  const given = token && source.interpolated.get(token);
  if (!given) return undefined;
  if (typeof given.value === "function" && source.build.quotes.has(given.value)) return lambdaOf(given.value);
  const suggestion =
    "Interpolate a function that is written in your own files, such as ${(x: number) => Math.cbrt(x)}.";
  return source.refuse(
    token,
    `${token.value} is no function with source to compile.`,
    suggestion,
    "unsupportedFunction",
  );
}
