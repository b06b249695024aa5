import type { KernelModule } from "../../ir/kernel/nodes.js";
import { runtimeSymbol } from "../../runtime/contract/abi.js";
import { mathNameOf } from "./libdevice.js";
import { missingFrom, withDeviceLibrary } from "./link.js";

/** What a user wrote to get a call of each of these native functions. */
const DEEDS: Readonly<Record<string, readonly string[]>> = {
  "calls a recursive function": ["isStackLow", "stop"],
  "changes the case of a string": ["changeCase"],
  "lists the matches of many patterns": ["findPatterns"],
  "reads JSON": ["findJson", "unescapeJson"],
  "parses a number from a string": [
    "parseNumber",
    "parseFloat",
    "parseInt",
    "parseBigint",
    "parseNumeral",
    "parseScaled",
  ],
  "parses a date or a time": ["parseMoment"],
  "turns a number that may have a fraction into a string": ["printNumber", "printFixed", "printNumberInRadix"],
  "prints an integer in another base": ["printIntegerInRadix"],
  "turns a float into a decimal": ["scaleDouble"],
  "has a regular expression that needs the full engine": ["regexSearch", "regexWiden"],
  "sorts or ranks an array": ["sortKeys", "rankKeys", "startSort", "continueSort"],
  "looks for equal elements of arrays": ["indexKeys", "findKey"],
  "needs all of a group's values": ["listQuantile", "listItems", "tallySize", "tallyMode", "sketchSize"],
  "calls a C function": ["pluginLength", "pluginResult", "pluginState"],
};

function deedOf(symbol: string): string {
  const deed = Object.keys(DEEDS).find((each) => DEEDS[each]!.map(runtimeSymbol).includes(symbol));
  return deed ?? (symbol.startsWith(runtimeSymbol("")) ? `needs ${symbol}` : "calls a C function");
}

/** Why kernels cannot run on a GPU, in a user's words. It follows from the functions that they really call. */
export function whyNotOnDevice(kernels: KernelModule): string | undefined {
  const missing = missingFrom(withDeviceLibrary(kernels)).find((symbol) => !mathNameOf(symbol));
  return missing && `it ${deedOf(missing)}`;
}
