import type { Value } from "../../ir/kernel/nodes.js";
import { ZONE_RULES_END_YEAR, type FUNCTIONS } from "../../runtime/contract/library/time.js";
import { flag, type DeviceFunctions } from "./functions.js";

const DAY = 86_400;
const CYCLE_YEARS = 400;
const MODEL_YEARS = 28;

const dayOf = (year: number, month: number): number => Date.UTC(year, month) / 1000 / DAY;

/** How many days a year is after the first year with rules that has its weekdays from March on. */
function daysAfterModel(year: number): number {
  for (let model = ZONE_RULES_END_YEAR - MODEL_YEARS; ; model++) {
    const days = dayOf(year, 2) - dayOf(model, 2);
    if (days % 7 === 0) return days;
  }
}

export const ZONE_FUNCTIONS: DeviceFunctions<typeof FUNCTIONS> = {
  /** For an instant past the end of the rules. */
  withinZoneRules(k, [seconds]) {
    const end = dayOf(ZONE_RULES_END_YEAR, 0) * DAY;
    const cycle = dayOf(ZONE_RULES_END_YEAR + CYCLE_YEARS, 0) * DAY - end;
    const secondsBy = (year: Value, daysOf: (year: number) => number): Value => {
      const days = Int32Array.from({ length: CYCLE_YEARS }, (_, index) => daysOf(ZONE_RULES_END_YEAR + index));
      return k.mul(k.convert(k.load("i32", k.bytes(new Uint8Array(days.buffer)), year), "i64"), DAY);
    };
    const past = k.binary("rem", k.sub(seconds, end), cycle);
    const [instant, guess] = [k.add(past, end), k.binary("div", past, cycle / CYCLE_YEARS)];
    const year = k.sub(
      guess,
      flag(
        k,
        k.compare(
          "lt",
          instant,
          secondsBy(guess, (each) => dayOf(each, 0)),
        ),
      ),
    );
    return k.sub(instant, secondsBy(year, daysAfterModel));
  },
};
