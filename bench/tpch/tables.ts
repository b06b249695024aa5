import { t, table } from "fuseq";

export const region = table("region", { r_regionkey: t.i32, r_name: t.string, r_comment: t.string });

export const nation = table("nation", {
  n_nationkey: t.i32,
  n_name: t.string,
  n_regionkey: t.i32,
  n_comment: t.string,
});

export const supplier = table("supplier", {
  s_suppkey: t.i32,
  s_name: t.string,
  s_address: t.string,
  s_nationkey: t.i32,
  s_phone: t.string,
  s_acctbal: t.f64,
  s_comment: t.string,
});

export const customer = table("customer", {
  c_custkey: t.i32,
  c_name: t.string,
  c_address: t.string,
  c_nationkey: t.i32,
  c_phone: t.string,
  c_acctbal: t.f64,
  c_mktsegment: t.string,
  c_comment: t.string,
});

export const part = table("part", {
  p_partkey: t.i32,
  p_name: t.string,
  p_mfgr: t.string,
  p_brand: t.string,
  p_type: t.string,
  p_size: t.i32,
  p_container: t.string,
  p_retailprice: t.f64,
  p_comment: t.string,
});

export const partsupp = table("partsupp", {
  ps_partkey: t.i32,
  ps_suppkey: t.i32,
  ps_availqty: t.i32,
  ps_supplycost: t.f64,
  ps_comment: t.string,
});

export const orders = table("orders", {
  o_orderkey: t.i32,
  o_custkey: t.i32,
  o_orderstatus: t.string,
  o_totalprice: t.f64,
  o_orderdate: t.date,
  o_orderpriority: t.string,
  o_clerk: t.string,
  o_shippriority: t.i32,
  o_comment: t.string,
});

export const lineitem = table("lineitem", {
  l_orderkey: t.i32,
  l_partkey: t.i32,
  l_suppkey: t.i32,
  l_linenumber: t.i32,
  l_quantity: t.f64,
  l_extendedprice: t.f64,
  l_discount: t.f64,
  l_tax: t.f64,
  l_returnflag: t.string,
  l_linestatus: t.string,
  l_shipdate: t.date,
  l_commitdate: t.date,
  l_receiptdate: t.date,
  l_shipinstruct: t.string,
  l_shipmode: t.string,
  l_comment: t.string,
});
