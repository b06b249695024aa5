import type pl from "nodejs-polars";

/** A literal of the Date type. A JavaScript Date would be a Datetime, and could make Polars convert the column. */
export function dateLiteral(polars: typeof pl, date: string): pl.Expr {
  return polars.lit(new Date(date)).cast(polars.Date);
}
