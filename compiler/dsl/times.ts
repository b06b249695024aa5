import type { TimeUnit } from "../../runtime/contract/column-type.js";

declare const INSTANT_BRAND: unique symbol;
declare const TIME_BRAND: unique symbol;
declare const DURATION_BRAND: unique symbol;

/** A timestamp, as a count of `Unit` since 1970-01-01 00:00 UTC. After arithmetic, write `(a + d) as Instant<"ms">`. */
export type Instant<Unit extends TimeUnit = TimeUnit, Zone extends string | undefined = string | undefined> = bigint & {
  readonly [INSTANT_BRAND]: readonly [Unit, Zone];
};

/** A time of day, as nanoseconds since midnight. */
export type Time = bigint & { readonly [TIME_BRAND]: true };

/** A length of time, as a count of `Unit`. */
export type Duration<Unit extends TimeUnit = TimeUnit> = bigint & { readonly [DURATION_BRAND]: readonly [Unit] };
