import { FuseqError } from "../../runtime/errors.js";
import { checkCluster, type ClusterOptions } from "../../runtime/execution/cluster-option.js";
import { UsageError } from "./usage.js";

/** Those of TLS are named as Dask's own commands name them. */
export const CLUSTER_FLAGS = {
  cluster: { type: "string" },
  "cluster-timeout": { type: "string" },
  "cluster-node": { type: "string" },
  "tls-ca-file": { type: "string" },
  "tls-cert": { type: "string" },
  "tls-key": { type: "string" },
} as const;

export type ClusterFlags = { readonly [Name in keyof typeof CLUSTER_FLAGS]?: string | undefined };

const FLAG_OF_OPTION: Readonly<Record<string, keyof ClusterFlags>> = {
  "cluster.address": "cluster",
  "cluster.timeout": "cluster-timeout",
  "cluster.node": "cluster-node",
  "cluster.tls.caFile": "tls-ca-file",
  "cluster.tls.certFile": "tls-cert",
  "cluster.tls.keyFile": "tls-key",
};

export function clusterOf(flags: ClusterFlags, device: string): ClusterOptions | undefined {
  const { cluster: address, "cluster-timeout": timeout, "cluster-node": node } = flags;
  if (address === undefined) {
    const stray = Object.values(FLAG_OF_OPTION).find((name) => flags[name] !== undefined);
    if (stray) throw new UsageError(`--${stray} needs --cluster.`);
    return undefined;
  }
  const tls = { caFile: flags["tls-ca-file"], certFile: flags["tls-cert"], keyFile: flags["tls-key"] };
  const cluster = {
    address,
    node,
    timeout: timeout === undefined ? undefined : Number(timeout),
    tls: Object.values(tls).some((path) => path !== undefined) ? tls : undefined,
  };
  try {
    checkCluster(cluster, device);
  } catch (error) {
    if (!(error instanceof FuseqError)) throw error;
    throw new UsageError(error.message.replace(/^cluster\.[\w.]+/, (name) => `--${FLAG_OF_OPTION[name]}`));
  }
  return cluster;
}
