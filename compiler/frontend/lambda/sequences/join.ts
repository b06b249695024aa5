import { call, int, select, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { concatenate, toText } from "../convert.js";
import type { Machine } from "../machine.js";
import { isNullish, only, stringValue, textValue, type Atom, type Value } from "../value.js";
import { forEachElement } from "./iteration.js";

/** The elements' strings with a separator between them. */
export function joined(m: Machine, array: Atom, separator: Expr = string(",")): Value {
  const text = m.newCell(stringValue(""));
  const textOf = (atom: Atom): Value => (isNullish(atom) ? stringValue("") : m.at(m.site, () => toText(m, only(atom))));
  forEachElement(m, array, (element, index) => {
    const before = textValue(select(call("eq", index, int(0)), string(""), separator));
    const piece = m.split(element, textOf);
    m.write(text, concatenate(m, [m.read(text), before, piece]));
  });
  return m.read(text);
}
