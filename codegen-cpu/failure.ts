import type { ValueType } from "../ir/expr/node.js";
import type { Value } from "../ir/kernel/nodes.js";
import { runtime } from "../ir/lower/abi.js";
import { addressOf, lengthOf, stringConstant } from "../ir/lower/string-value.js";
import type { Check } from "../ir/plan/nodes.js";
import type { Frame, Inputs } from "./frame.js";

function say(frame: Frame, type: ValueType, value: Value): void {
  const { k, context } = frame;
  if (type === "bool")
    return say(frame, "string", k.select(value, stringConstant(k, "true"), stringConstant(k, "false")));
  if (type === "string") return k.invoke(runtime("sayString"), context, addressOf(k, value), lengthOf(k, value));
  if (type === "float") return k.invoke(runtime("sayFloat"), context, k.bitcast(value, "i64"));
  const wide = k.convert(value, "i128");
  k.invoke(runtime("sayInteger"), context, k.convert(wide, "i64"), k.convert(k.lshr(wide, 64), "i64"));
}

/** Fails the query with the first check that holds for one row. */
export function failIfAny(frame: Frame, checks: readonly Check[], inputs: Inputs): void {
  const { k, context, stage } = frame;
  const conditions = frame.evaluate(
    checks.map(({ when }) => when),
    inputs,
  );
  checks.forEach((check, index) =>
    k.when(conditions[index]!, () => {
      const values = frame.evaluate(
        check.message.flatMap(({ when, value }) => [when, value]),
        inputs,
      );
      check.message.forEach(({ value }, part) =>
        k.when(values[2 * part]!, () => say(frame, value.type, values[2 * part + 1]!)),
      );
      k.invoke(runtime("fail"), context, stage.sites.push(check) - 1);
    }),
  );
}
