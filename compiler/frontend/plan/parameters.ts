import type { Parameter } from "../../../ir/expr/node.js";
import type { Build, BuildError } from "../build.js";

function usedAtBuildTime(build: Build, { name }: Parameter): BuildError {
  const error = build.error(
    "parameterAtBuildTime",
    `The parameter ${name} has no value until the query runs, but this code runs at build time.`,
    `Move the computation into the lambda, as in filter((r) => r.x > p.${name} + 1), or declare one query per case.`,
  );
  // Reported at once, as a `catch` in the user's code must not hide it.
  if (error.diagnostic.span) build.diagnostics.push(error.diagnostic);
  return error;
}

/** What `p.name` is outside lambdas: something to pass around, which refuses to be looked at. */
export function parameterToken(build: Build, parameter: Parameter): object {
  const refuse = (): never => {
    throw usedAtBuildTime(build, parameter);
  };
  const token = new Proxy(
    {},
    { get: (_, key) => (key === "then" ? undefined : refuse()), has: refuse, ownKeys: refuse, set: refuse },
  );
  build.parameters.set(token, parameter);
  return token;
}

export function parameterOf(build: Build, value: unknown): Parameter | undefined {
  return build.parameters.get(value as object);
}

/** Returns the value, unless it stands for a parameter. */
export function rejectParameter<Value>(build: Build, value: Value): Value {
  const parameter = parameterOf(build, value);
  if (parameter) throw usedAtBuildTime(build, parameter);
  return value;
}
