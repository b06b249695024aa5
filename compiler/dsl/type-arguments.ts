// The checks of what users pass to the type declarations and to the helpers that make values.
import { inspect } from "node:util";
import { TIME_UNITS, type TimeUnit } from "../../runtime/contract/column-type.js";

/** A mistake in an argument. The compiler reports it with its suggestion, at the call. */
export class ArgumentError extends RangeError {
  constructor(
    problem: string,
    readonly suggestion: string,
  ) {
    super(problem);
  }
}

export function show(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : inspect(value, { depth: 0, breakLength: Infinity });
}

export function checkUnit(unit: unknown): TimeUnit {
  if (TIME_UNITS.includes(unit as TimeUnit)) return unit as TimeUnit;
  throw new ArgumentError(`${show(unit)} is not a unit of time`, 'Write "s", "ms", "us" or "ns".');
}

export function checkWhole(label: string, value: unknown, min: number, max: number): number {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return Math.abs(value as number);
  throw new ArgumentError(`${label} cannot be ${show(value)}`, `Give a whole number from ${min} to ${max}.`);
}

export function checkText(label: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw new ArgumentError(`${label} cannot be ${show(value)}`, "Give a string.");
}

function isNamedZone(timeZone: string): boolean {
  try {
    return /^[A-Za-z]/.test(timeZone) && !!new Intl.DateTimeFormat("en", { timeZone });
  } catch {
    return false;
  }
}

export function checkZone(zone: unknown): string {
  if (typeof zone === "string" && (zone === "UTC" || /^[+-]([01]\d|2[0-3]):[0-5]\d$/.test(zone) || isNamedZone(zone)))
    return zone;
  const suggestion = 'Give an IANA name such as "Europe/Paris", "UTC", or an offset such as "+05:30".';
  throw new ArgumentError(`${show(zone)} is not a time zone`, suggestion);
}
