import { query, t } from "fuseq";
import { customer, orders } from "./tables.js";

export const q22 = query(
  {
    code1: t.string,
    code2: t.string,
    code3: t.string,
    code4: t.string,
    code5: t.string,
    code6: t.string,
    code7: t.string,
  },
  (p) => {
    const listed = customer
      .withColumns((c) => ({ cntrycode: c.c_phone.slice(0, 2) }))
      .filter((c) => [p.code1, p.code2, p.code3, p.code4, p.code5, p.code6, p.code7].includes(c.cntrycode));
    const usual = listed.filter((c) => c.c_acctbal > 0).agg((g) => ({ avg_acctbal: g.mean((c) => c.c_acctbal) }));
    return listed
      .join(orders, { leftOn: "c_custkey", rightOn: "o_custkey", how: "anti" })
      .withScalars(usual)
      .filter((c) => c.avg_acctbal !== null && c.c_acctbal > c.avg_acctbal)
      .groupBy("cntrycode")
      .agg((g) => ({ numcust: g.count(), totacctbal: g.sum((c) => c.c_acctbal) }))
      .sort("cntrycode");
  },
);
