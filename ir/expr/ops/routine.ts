// What recursive functions need: see ir/lower/routine.ts.
import { buildString } from "../../lower/arena.js";
import { define, signature } from "./operation.js";
import { arraysLibrary, recordSize, writeFields } from "./records.js";

/** About twice what Node allows. docs/lambdas.md lists it. */
const DEEPEST = 20_000;
const CALLS_PER_STACK_CHECK = 8;

export const ROUTINE_OPS = {
  /** `(resultBytes, ...captures)`. */
  routineFrame: define({
    type: ([size]) => (size === "int" ? "string" : undefined),
    costly: true,
    allocates: true,
    lower(k, [resultBytes, ...values], { args }, context) {
      const size = k.add(resultBytes, recordSize(args.slice(1)));
      return buildString(k, context, size, (frame) => {
        writeFields(k, k.add(frame, resultBytes), args.slice(1), values);
        return k.add(frame, size);
      });
    },
  }),
  /** Whether a call with this many around it must fail. */
  isTooDeep: define({
    type: signature(["int"], "bool"),
    costly: true,
    lower: (k, [depth]) =>
      k.branch(
        k.compare("eq", k.and(depth, CALLS_PER_STACK_CHECK - 1), 0),
        () => k.or(k.compare("le", DEEPEST, depth), k.compare("ne", k.call(arraysLibrary("isStackLow")), 0)),
        () => k.constant("i1", 0),
      ),
  }),
};
