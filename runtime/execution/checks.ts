import { FuseqError } from "../errors.js";
import { describeValue, listNames, suggestNames } from "../values/describe.js";

export function reject(name: string, expected: string, value: unknown): never {
  throw new FuseqError("FUSEQ_OPTION", `${name} must be ${expected}, but got ${describeValue(value)}.`);
}

export function checkNames(name: string, given: unknown, known: readonly string[]): void {
  if (typeof given !== "object" || given === null) reject(name, "an object", given);
  for (const key in given) {
    if (known.includes(key)) continue;
    const hint = suggestNames(key, known) || ` There are ${listNames(known)}.`;
    throw new FuseqError("FUSEQ_OPTION", `${JSON.stringify(key)} is not among the ${name}.${hint}`);
  }
}

export function checkCount(name: string, value: unknown, most: number): void {
  const isCount = Number.isInteger(value) && (value as number) >= 1 && (value as number) <= most;
  if (value !== undefined && !isCount) reject(name, `an integer from 1 to ${most}`, value);
}
