import { describe, expect, test } from "vitest";
import { parseParameter } from "../../compiler/cli/parameters.js";
import { FuseqError, ParameterError, QueryError } from "../../runtime/errors.js";
import { encodeParameters } from "../../runtime/parameters.js";
import { formatDay, parseDay } from "../../runtime/values/days.js";
import { fieldsOf } from "./support/read.js";

describe("encodeParameters", () => {
  test("lays out values, validity and strings", () => {
    const fields = fieldsOf({ a: "i16", s: "string", d: "date", none: "string?", t: "string", toString: "f64?" });
    const expected = Buffer.alloc(6 * 24 + 6);
    expected.writeInt16LE(-2, 0);
    [expected[24], expected[32]] = [144, 2];
    expected.writeInt32LE(1, 48);
    [expected[96], expected[104]] = [146, 4];
    for (const index of [0, 1, 2, 4]) expected[24 * index + 16] = 1;
    expected.write("é\ufffdx", 144);
    expect(encodeParameters(fields, { a: -2, s: "é", d: "1970-01-02", t: "\udc00x" })).toEqual(expected);
  });

  test("needs no object when nothing is required", () => {
    expect(encodeParameters([], undefined)).toHaveLength(0);
    expect([...encodeParameters(fieldsOf({ a: "i8?" }), undefined)]).toEqual(Array(24).fill(0));
  });

  test.each([
    [undefined, 'Parameter "since": it is missing. Give it a value of type t.date.'],
    [{ since: null }, "it cannot be null"],
    [{ since: new Date(5) }, "but got the Date 1970-01-01T00:00:00.005Z"],
    [{ Since: 1 }, 'Parameter "Since": the query has no such parameter. Did you mean "since"?'],
    [{ since: 1, other: 2 }, 'It takes "since".'],
    [[1], "params must be an object"],
    [new Map(), "params must be an object"],
  ])("refuses %o", (params, message) => {
    const encode = () => encodeParameters(fieldsOf({ since: "date" }), params);
    expect(encode).toThrow(ParameterError);
    expect(encode).toThrow(message);
  });
});

describe("parseParameter", () => {
  const parse = (type, text) => parseParameter(fieldsOf({ p: type })[0], text);

  test.each([
    ["bool", "TRUE", true],
    ["i32", " -1_000 ", -1000],
    ["int", "9007199254740991", 2 ** 53 - 1],
    ["u64", "18446744073709551615", 2n ** 64n - 1n],
    ["i64", "5n", 5n],
    ["f64", "-.5e1", -5],
    ["f32", "-Infinity", -Infinity],
    ["date", "2024-02-29", "2024-02-29"],
    ["i8?", "null", null],
    ["string?", "null", "null"],
    ["string", " a=b ", " a=b "],
  ])("reads %s from %j", (type, text, value) => {
    expect(parse(type, text)).toBe(value);
  });

  test.each([
    ["bool", "yes"],
    ["i8", "128"],
    ["i8", "null"],
    ["i32", "1.5"],
    ["i32", ""],
    ["int", "9007199254740993"],
    ["f64", ""],
    ["f64", "1,5"],
    ["f64", "1e999"],
    ["date", "20240229"],
    ["date", "03/04/2025"],
  ])("refuses %s from %j", (type, text) => {
    expect(() => parse(type, text)).toThrow(`Parameter "p": t.${type} takes`);
  });
});

test("days are written and read as Date does, and beyond its range", () => {
  for (let days = -100_000_000; days <= 100_000_000; days += Math.abs(days) < 800_000 ? 97 : 99_991) {
    const text = new Date(days * 86_400_000).toISOString().split("T")[0];
    if (formatDay(days) !== text || parseDay(text) !== days) expect.fail(`${days} is ${text}`);
  }
  expect([formatDay(2 ** 31 - 1), formatDay(-(2 ** 31))]).toEqual(["+5881580-07-11", "-5877641-06-23"]);
  expect(["1900-02-29", "2024-04-31", "2024-00-10", "2024-01-00"].map(parseDay)).toEqual(Array(4).fill(undefined));
});

test("a QueryError has the user's message and position", () => {
  const position = { file: "a.query.ts", line: 3, column: 9 };
  const error = new QueryError("too low", { name: "RangeError", position });
  expect(error).toBeInstanceOf(FuseqError);
  expect(error).toMatchObject({ code: "FUSEQ_QUERY", position, thrown: "RangeError" });
  expect(String(error)).toBe("QueryError: too low (RangeError thrown at a.query.ts:3:9)");
});
