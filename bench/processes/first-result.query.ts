import { query } from "fuseq";
import { lineitem } from "../tpch/tables.js";

export const quantities = query(() =>
  lineitem
    .groupBy("l_returnflag")
    .agg((g) => ({ quantity: g.sum((l) => l.l_quantity) }))
    .sort("l_returnflag"),
);
