declare const DECIMAL_BRAND: unique symbol;

/** An exact number, as itself times 10^`Scale`. After arithmetic, write `(a + b) as Decimal<18, 2>`. */
export type Decimal<Precision extends number = number, Scale extends number = number> = bigint & {
  readonly [DECIMAL_BRAND]: readonly [Precision, Scale];
};
