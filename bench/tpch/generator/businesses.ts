import type { Table } from "apache-arrow";
import { column, type ColumnWriter } from "../../data/column-writer.js";
import type { Random } from "../../data/random.js";
import { TableWriter } from "../../data/table-writer.js";
import { type Context, numberedName } from "./context.js";
import { ADDRESS_CHARACTERS, NATIONS, SEGMENTS } from "./vocabulary.js";

export function supplier(context: Context): Table {
  const random = context.random("supplier");
  const account = new AccountColumns("Supplier");
  const comments = column.string();
  const table = new TableWriter({ ...account.named("s", "suppkey"), s_comment: comments });
  const verdicts = drawVerdicts(context, random);
  for (let key = 1; key <= context.suppliers; key++) {
    account.push(key, random);
    const comment = context.comment(random, 25, 100);
    const verdict = verdicts.get(key);
    comments.push(verdict ? withVerdict(comment, verdict, random) : comment);
    table.endRow();
  }
  return table.finish();
}

export function customer(context: Context): Table {
  const random = context.random("customer");
  const account = new AccountColumns("Customer");
  const [segments, comments] = [column.string(), column.string()];
  const table = new TableWriter({ ...account.named("c", "custkey"), c_mktsegment: segments, c_comment: comments });
  for (let key = 1; key <= context.customers; key++) {
    account.push(key, random);
    segments.push(random.pick(SEGMENTS));
    comments.push(context.comment(random, 29, 116));
    table.endRow();
  }
  return table.finish();
}

/** The six columns with which both suppliers and customers begin. */
class AccountColumns {
  private readonly key = column.i32();
  private readonly details = {
    name: column.string(),
    address: column.string(),
    nationkey: column.i32(),
    phone: column.string(),
    acctbal: column.f64(),
  };

  constructor(private readonly title: string) {}

  named(prefix: string, keyName: string): Record<string, ColumnWriter<never>> {
    const columns = Object.entries({ [keyName]: this.key, ...this.details });
    return Object.fromEntries(columns.map(([name, writer]) => [`${prefix}_${name}`, writer]));
  }

  push(key: number, random: Random): void {
    const { name, address, nationkey, phone, acctbal } = this.details;
    const nation = random.between(0, NATIONS.length - 1);
    this.key.push(key);
    name.push(numberedName(this.title, key));
    address.push(Array.from({ length: random.between(10, 40) }, () => random.pick(ADDRESS_CHARACTERS)).join(""));
    nationkey.push(nation);
    phone.push([nation + 10, random.between(100, 999), random.between(100, 999), random.between(1000, 9999)].join("-"));
    acctbal.push(random.between(-99_999, 999_999) / 100);
  }
}

/** Per unit of scale, customers complain of five suppliers and recommend five others. */
function drawVerdicts(context: Context, random: Random): Map<number, string> {
  const each = Math.round(5 * context.scale);
  const keys = random.distinct(2 * each, 1, context.suppliers);
  return new Map(keys.map((key, index) => [key, index < each ? "Complaints" : "Recommends"]));
}

/** Overwrites two places of the comment, which keeps its length. */
function withVerdict(comment: string, verdict: string, random: Random): string {
  const subject = "Customer ";
  const spare = comment.length - subject.length - verdict.length;
  const gap = random.between(0, spare);
  const start = random.between(0, spare - gap);
  const gapStart = start + subject.length;
  const remark = subject + comment.slice(gapStart, gapStart + gap) + verdict;
  return comment.slice(0, start) + remark + comment.slice(start + remark.length);
}
