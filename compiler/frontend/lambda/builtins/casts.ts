// The helpers in `cast`, and the column types that they and others are given.
import { wellFormed } from "../../../../ir/expr/halves.js";
import { cast, checkCast, uncastable } from "../../../dsl/cast.js";
import { DeclaredType, t } from "../../../dsl/column-types.js";
import { castTo, refuseMisleading, typedValue } from "../../numeric/casts.js";
import { toComparableString } from "../convert.js";
import { describeAtom, isPoisoned, isPrimitive, only, POISON } from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { constantOf, helper, orNull, reporting, type Helper } from "./helpers.js";

export const castValue: Helper = ({ m, checks, values: [atom], settings: [type, options] }) => {
  const target = checkCast(type, options);
  if (!isPrimitive(atom)) throw uncastable(describeAtom(atom));
  refuseMisleading(atom, target);
  if (target.range || target.type.kind !== "string") return castTo(checks, atom, target);
  const text = toComparableString(m, only(atom));
  return typedValue(target.type, target.type.logical ? wellFormed(text) : text);
};

function declaring(declare: (...args: never[]) => object): BuiltinEntry {
  const compile: Builtin = (m, args, receiver) =>
    args.some(isPoisoned)
      ? POISON
      : reporting(m, () => {
          const [self, ...given] = [receiver, ...args].map((arg) => constantOf(m, arg));
          return only({ kind: "host", value: Reflect.apply(declare, self, given) as object });
        });
  return [declare, compile];
}

export const CAST_BUILTINS: BuiltinEntry[] = [
  ...membersOf<keyof typeof cast>(cast, { to: helper(1, castValue), orNull: helper(1, orNull(castValue)) }),
  ...[t.timestamp, t.duration, t.decimal, DeclaredType.prototype.nullable].map(declaring),
];
