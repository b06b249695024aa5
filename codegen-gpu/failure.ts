import type { ValueType } from "../ir/expr/node.js";
import type { Builder, Operand } from "../ir/kernel/builder.js";
import type { Signature, Value } from "../ir/kernel/nodes.js";
import { addressOf, lengthOf, stringConstant } from "../ir/lower/string-value.js";
import type { Check } from "../ir/plan/nodes.js";
import {
  PART_BYTES,
  PART_FLOAT,
  PART_INTEGER,
  PART_STRING,
  STATUS_MESSAGE_ROOM,
  STATUS_WORDS,
} from "../runtime/contract/library/gpu.js";
import type { Frame, Inputs } from "./frame.js";
import { globalMemory } from "./primitives/index.js";
import { reportFailure } from "./status.js";
import { copyBytes } from "./strings.js";

const SAY: Signature = { name: "Say", parameters: ["i64", "i64", "i64", "i64", "i64"], result: "i64" };

/** Adds a part to the message, as far as there is room, and gives the new end. */
function sayPart(k: Builder, ...args: [status: Value, end: Value, kind: number, first: Value, second: Operand]): Value {
  k.module.define(SAY, false, (k, [status, end, kind, first, second]) => {
    const limit = k.add(k.add(status, 8 * STATUS_WORDS), globalMemory.load(k, "i64", status, STATUS_MESSAGE_ROOM));
    const bytes = k.add(end, PART_BYTES);
    k.when(k.compare("lt", limit, bytes), () => k.return(end));
    const isString = k.compare("eq", kind, PART_STRING);
    const length = k.select(isString, k.min(first, k.sub(limit, bytes)), 0);
    [kind, k.select(isString, length, first), second].forEach((word, at) => globalMemory.store(k, end, at, word));
    copyBytes(k, bytes, second, length);
    return k.add(bytes, k.and(k.add(length, 7), -8));
  });
  return k.call(SAY, ...args);
}

function say(k: Builder, status: Value, end: Value, type: ValueType, value: Value): Value {
  if (type === "bool")
    return say(k, status, end, "string", k.select(value, stringConstant(k, "true"), stringConstant(k, "false")));
  if (type === "string") return sayPart(k, status, end, PART_STRING, lengthOf(k, value), addressOf(k, value));
  if (type === "float") return sayPart(k, status, end, PART_FLOAT, k.bitcast(value, "i64"), 0);
  const wide = k.convert(value, "i128");
  return sayPart(k, status, end, PART_INTEGER, k.convert(wide, "i64"), k.convert(k.lshr(wide, 64), "i64"));
}

/** Reports the first check that holds for the row at `index`, and gives whether none does. The thread goes on. */
export function passesChecks(frame: Frame, checks: readonly Check[], inputs: Inputs, index: Value): Value {
  const { k, status, stage } = frame;
  const conditions = frame.evaluate(
    checks.map(({ when }) => when),
    inputs,
    index,
  );
  return checks.reduce(
    (passed, check, at) => {
      k.when(k.and(passed, conditions[at]!), () => {
        const values = frame.evaluate(
          check.message.flatMap(({ when, value }) => [when, value]),
          inputs,
          index,
        );
        const sayIf = (end: Value, type: ValueType, part: number): Value =>
          k.branch(
            values[2 * part]!,
            () => say(k, status, end, type, values[2 * part + 1]!),
            () => end,
          );
        reportFailure(k, status, index, stage.siteOf(check), (start) =>
          check.message.reduce((end, { value }, part) => sayIf(end, value.type, part), start),
        );
      });
      return k.and(passed, k.not(conditions[at]!));
    },
    k.constant("i1", 1),
  );
}
