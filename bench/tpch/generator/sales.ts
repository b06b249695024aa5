import type { Table } from "apache-arrow";
import { column } from "../../data/column-writer.js";
import type { Random } from "../../data/random.js";
import { TableWriter } from "../../data/table-writer.js";
import { type Context, numberedName, retailCents, SUPPLIERS_PER_PART } from "./context.js";
import { PRIORITIES, SHIP_INSTRUCTIONS, SHIP_MODES } from "./vocabulary.js";

const dayOf = (date: string): number => Date.parse(date) / 86_400_000;
const FIRST_ORDER_DAY = dayOf("1992-01-01");
const LAST_ORDER_DAY = dayOf("1998-12-31") - 151;
const TODAY = dayOf("1995-06-17");

/** The facts on which `orders` and `lineitem` must agree. Each table replays them from the same stream. */
interface Sale {
  readonly orderKey: number;
  readonly orderDay: number;
  readonly lines: readonly Line[];
}

interface Line {
  readonly partKey: number;
  readonly quantity: number;
  readonly discountPercent: number;
  readonly taxPercent: number;
  readonly shipDay: number;
}

function* sales(context: Context): Generator<Sale> {
  const random = context.random("sales");
  for (let nth = 1; nth <= context.orders; nth++) {
    const orderDay = random.between(FIRST_ORDER_DAY, LAST_ORDER_DAY);
    const lines: Line[] = [];
    for (let left = random.between(1, 7); left > 0; left--) {
      lines.push({
        partKey: random.between(1, context.parts),
        quantity: random.between(1, 50),
        discountPercent: random.between(0, 10),
        taxPercent: random.between(0, 8),
        shipDay: orderDay + random.between(1, 121),
      });
    }
    // Only the first 8 of every 32 keys are used.
    yield { orderKey: (nth >> 3) * 32 + (nth & 7), orderDay, lines };
  }
}

const priceCents = (line: Line): number => line.quantity * retailCents(line.partKey);
const lineStatus = (line: Line): string => (line.shipDay > TODAY ? "O" : "F");

function chargeCents(line: Line): number {
  const discounted = Math.floor((priceCents(line) * (100 - line.discountPercent)) / 100);
  return Math.floor((discounted * (100 + line.taxPercent)) / 100);
}

function orderStatus(lines: readonly Line[]): string {
  return lines.map(lineStatus).reduce((status, next) => (status === next ? status : "P"));
}

/** Every third customer places no order. */
function drawBuyer(context: Context, random: Random): number {
  for (;;) {
    const key = random.between(1, context.customers);
    if (key % 3 !== 0) return key;
  }
}

export function orders(context: Context): Table {
  const random = context.random("orders");
  const table = new TableWriter({
    o_orderkey: column.i32(),
    o_custkey: column.i32(),
    o_orderstatus: column.string(),
    o_totalprice: column.f64(),
    o_orderdate: column.date(),
    o_orderpriority: column.string(),
    o_clerk: column.string(),
    o_shippriority: column.i32(),
    o_comment: column.string(),
  });
  const { columns } = table;
  for (const { orderKey, orderDay, lines } of sales(context)) {
    columns.o_orderkey.push(orderKey);
    columns.o_custkey.push(drawBuyer(context, random));
    columns.o_orderstatus.push(orderStatus(lines));
    columns.o_totalprice.push(lines.reduce((cents, line) => cents + chargeCents(line), 0) / 100);
    columns.o_orderdate.push(orderDay);
    columns.o_orderpriority.push(random.pick(PRIORITIES));
    columns.o_clerk.push(numberedName("Clerk", random.between(1, context.clerks)));
    columns.o_shippriority.push(0);
    columns.o_comment.push(context.comment(random, 19, 78));
    table.endRow();
  }
  return table.finish();
}

export function lineitem(context: Context): Table {
  const random = context.random("lineitem");
  const table = new TableWriter({
    l_orderkey: column.i32(),
    l_partkey: column.i32(),
    l_suppkey: column.i32(),
    l_linenumber: column.i32(),
    l_quantity: column.f64(),
    l_extendedprice: column.f64(),
    l_discount: column.f64(),
    l_tax: column.f64(),
    l_returnflag: column.string(),
    l_linestatus: column.string(),
    l_shipdate: column.date(),
    l_commitdate: column.date(),
    l_receiptdate: column.date(),
    l_shipinstruct: column.string(),
    l_shipmode: column.string(),
    l_comment: column.string(),
  });
  const { columns } = table;
  for (const { orderKey, orderDay, lines } of sales(context)) {
    lines.forEach((line, index) => {
      const receiptDay = line.shipDay + random.between(1, 30);
      columns.l_orderkey.push(orderKey);
      columns.l_partkey.push(line.partKey);
      columns.l_suppkey.push(context.supplierOf(line.partKey, random.between(0, SUPPLIERS_PER_PART - 1)));
      columns.l_linenumber.push(index + 1);
      columns.l_quantity.push(line.quantity);
      columns.l_extendedprice.push(priceCents(line) / 100);
      columns.l_discount.push(line.discountPercent / 100);
      columns.l_tax.push(line.taxPercent / 100);
      columns.l_returnflag.push(receiptDay > TODAY ? "N" : random.pick(["R", "A"]));
      columns.l_linestatus.push(lineStatus(line));
      columns.l_shipdate.push(line.shipDay);
      columns.l_commitdate.push(orderDay + random.between(30, 90));
      columns.l_receiptdate.push(receiptDay);
      columns.l_shipinstruct.push(random.pick(SHIP_INSTRUCTIONS));
      columns.l_shipmode.push(random.pick(SHIP_MODES));
      columns.l_comment.push(context.comment(random, 10, 43));
      table.endRow();
    });
  }
  return table.finish();
}
