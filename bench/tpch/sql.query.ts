import { query, sql, t } from "fuseq";
import { statements } from "./statements.js";
import * as tables from "./tables.js";

const texts = statements(sql, tables);

function numbered<Value>(name: string, count: number, type: Value): Record<string, Value> {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`${name}${index + 1}`, type]));
}

export const sqlQ1 = query({ shippedBy: t.date }, texts["q1"]!);
export const sqlQ2 = query({ size: t.i32, type: t.string, region: t.string }, texts["q2"]!);
export const sqlQ3 = query({ segment: t.string, date: t.date }, texts["q3"]!);
export const sqlQ4 = query({ from: t.date }, texts["q4"]!);
export const sqlQ5 = query({ region: t.string, from: t.date }, texts["q5"]!);
export const sqlQ6 = query({ from: t.date, minDiscount: t.f64, maxDiscount: t.f64, quantity: t.f64 }, texts["q6"]!);
export const sqlQ7 = query({ nation1: t.string, nation2: t.string }, texts["q7"]!);
export const sqlQ8 = query({ nation: t.string, region: t.string, type: t.string }, texts["q8"]!);
export const sqlQ9 = query({ color: t.string }, texts["q9"]!);
export const sqlQ10 = query({ from: t.date }, texts["q10"]!);
export const sqlQ11 = query({ nation: t.string, fraction: t.f64 }, texts["q11"]!);
export const sqlQ12 = query({ mode1: t.string, mode2: t.string, from: t.date }, texts["q12"]!);
export const sqlQ13 = query({ word1: t.string, word2: t.string }, texts["q13"]!);
export const sqlQ14 = query({ from: t.date }, texts["q14"]!);
export const sqlQ15 = query({ from: t.date }, texts["q15"]!);
export const sqlQ16 = query({ brand: t.string, type: t.string, ...numbered("size", 8, t.i32) }, texts["q16"]!);
export const sqlQ17 = query({ brand: t.string, container: t.string }, texts["q17"]!);
export const sqlQ18 = query({ quantity: t.f64 }, texts["q18"]!);
export const sqlQ19 = query(
  { brand1: t.string, brand2: t.string, brand3: t.string, quantity1: t.f64, quantity2: t.f64, quantity3: t.f64 },
  texts["q19"]!,
);
export const sqlQ20 = query({ color: t.string, from: t.date, nation: t.string }, texts["q20"]!);
export const sqlQ21 = query({ nation: t.string }, texts["q21"]!);
export const sqlQ22 = query(numbered("code", 7, t.string), texts["q22"]!);
