import type pl from "nodejs-polars";
import type { Workload } from "../workload.js";
import { discountedPrice, isOneOf, numbered, on, question } from "./question.js";

const PACKAGES = [
  { containers: ["SM CASE", "SM BOX", "SM PACK", "SM PKG"], size: 5 },
  { containers: ["MED BAG", "MED BOX", "MED PKG", "MED PACK"], size: 10 },
  { containers: ["LG CASE", "LG BOX", "LG PACK", "LG PKG"], size: 15 },
];

/** The discounted revenue. */
export function q19({ brands = ["Brand#12", "Brand#23", "Brand#34"], quantities = [1, 10, 20] } = {}): Workload {
  const params = { ...numbered("brand", brands), ...numbered("quantity", quantities) };
  const offers = PACKAGES.map((each, index) => ({ ...each, brand: brands[index]!, quantity: quantities[index]! }));
  return question(19, params, {
    tables: ["lineitem", "part"],
    polars(pl, table) {
      const between = (column: string, least: number, most: number): pl.Expr =>
        pl.col(column).gtEq(least).and(pl.col(column).ltEq(most));
      const tests = offers.map(({ brand, containers, quantity, size }) =>
        pl
          .col("p_brand")
          .eq(pl.lit(brand))
          .and(isOneOf(pl, "p_container", containers))
          .and(between("l_quantity", quantity, quantity + 10))
          .and(between("p_size", 1, size)),
      );
      return table("part")
        .join(table("lineitem"), on("p_partkey", "l_partkey"))
        .filter(isOneOf(pl, "l_shipmode", ["AIR", "AIR REG"]))
        .filter(pl.col("l_shipinstruct").eq(pl.lit("DELIVER IN PERSON")))
        .filter(tests.reduce((a, b) => a.or(b)))
        .select(discountedPrice(pl).sum().alias("revenue"));
    },
  });
}
