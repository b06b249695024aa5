// What the helpers in `dt`, `dec`, `cast` and `range` share: how they treat null, and the checks of their settings.
import type { ColumnType, Range } from "../../runtime/contract/column-type.js";
import { DeclaredType } from "./column-types.js";
import { ArgumentError, show } from "./type-arguments.js";

export type Maybe<Value> = Value | null | undefined;

/** `null`, if one of the arguments can be missing. */
export type NullIf<Arguments> = Arguments extends null | undefined ? null : never;

export const isMissing = (value: unknown): value is null | undefined => value === null || value === undefined;

/** Runs a helper unless one of its values is missing. */
export function unlessMissing(values: readonly unknown[], run: () => unknown): never {
  return (values.some(isMissing) ? null : run()) as never;
}

/** Null in place of an error about a value. A mistake in the settings is still thrown. */
export function nullOnFailure<Result>(run: () => Result): Result | null {
  try {
    return run();
  } catch (error) {
    if (error instanceof RangeError && !(error instanceof ArgumentError)) return null;
    throw error;
  }
}

export function checkType(type: unknown): ColumnType {
  if (type instanceof DeclaredType) return { ...type.type, nullable: false };
  throw new ArgumentError(`${show(type)} is not a column type`, 'Give one such as t.date or t.timestamp("ms").');
}

export function checkChoice<const Choice>(label: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw new ArgumentError(`${label} cannot be ${show(value)}`, `Write one of ${choices.map(show).join(", ")}.`);
}

export function checkOptions<Name extends string>(
  given: unknown,
  names: readonly Name[],
): Partial<Record<Name, unknown>> {
  if (given === undefined) return {};
  if (typeof given !== "object" || given === null || given instanceof DeclaredType)
    throw new ArgumentError(`Expected an object, but got ${show(given)}`, `It may have ${names.join(", ")}.`);
  for (const name of Object.keys(given)) checkChoice("A key here", name, names);
  return given;
}

/** The words after a value that is not what `wholeIn` wants. */
export const notWholeIn = ({ min, max }: Range): string => ` is not a whole number from ${min} to ${max}`;

export function wholeIn(label: string, value: unknown, range: Range): bigint {
  const whole = typeof value === "bigint" || Number.isInteger(value) ? BigInt(value as number) : undefined;
  if (whole !== undefined && whole >= range.min && whole <= range.max) return whole;
  throw new RangeError(`${label} ${String(value)}${notWholeIn(range)}`);
}

/** As `trim`, but only of ASCII's white space. */
export function trimAscii(text: string): string {
  const isSpace = (at: number): boolean => " \t\n\v\f\r".includes(text[at]!);
  let [start, end] = [0, text.length];
  while (start < end && isSpace(start)) start++;
  while (start < end && isSpace(end - 1)) end--;
  return text.slice(start, end);
}
