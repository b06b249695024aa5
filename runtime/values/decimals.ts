const DECIMAL = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,4}))?$/i;
const LONGEST_TEXT = 1000;

/** The number that a text spells times 10^scale, or undefined unless that is an integer of at most `precision` digits. */
export function parseDecimal(text: string, precision: number, scale: number): bigint | undefined {
  const [, sign, whole = "", fraction = "", exponent = "0"] = (text.length <= LONGEST_TEXT && DECIMAL.exec(text)) || [];
  if (whole + fraction === "") return undefined;
  const digits = (whole + fraction).replace(/^0+/, "");
  if (digits === "") return 0n;
  const length = digits.length + scale + Number(exponent) - fraction.length;
  if (length <= 0 || length > precision || /[1-9]/.test(digits.slice(length))) return undefined;
  return BigInt(sign + digits.slice(0, length).padEnd(length, "0"));
}

/** The exact text of a number that is stored times 10^scale. */
export function formatDecimal(stored: bigint | number, scale: number): string {
  const digits = String(stored < 0 ? -stored : stored).padStart(scale + 1, "0");
  return (stored < 0 ? "-" : "") + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}
