import { FUNCTIONS, OFFSET_BITS } from "../../../runtime/contract/library/time.js";
import { libraryOf } from "../../lower/abi.js";
import { addressOf, lengthOf } from "../../lower/string-value.js";
import { lowerZonePeriod, OLDEST_PERIOD } from "../../lower/zones.js";
import type { Constant } from "../node.js";
import { define, signature } from "./operation.js";

const native = libraryOf(FUNCTIONS);

export const TIME_OPS = {
  /**
   * For a zone's rules as constant text and the seconds of an instant: the biased offset from UTC, and above its bits
   * for how many seconds it has held, up to `OLDEST_PERIOD`.
   */
  zonePeriod: define({
    type: signature(["string", "int"], "int"),
    range: () => ({ min: 0n, max: (BigInt(OLDEST_PERIOD + 1) << BigInt(OFFSET_BITS)) - 1n }),
    costly: true,
    lower: (k, [, seconds], { args }) => lowerZonePeriod(k, (args[0] as Constant).value as string, seconds),
  }),
  parseMoment: define({
    type: signature(["string", "string"], "wide"),
    costly: true,
    lower: (k, args) =>
      k.call(native("parseMoment"), ...args.flatMap((text) => [addressOf(k, text), lengthOf(k, text)])),
  }),
};
