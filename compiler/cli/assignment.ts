/** The two sides of `NAME=VALUE`. Without the sign, all of it is the name. */
export function splitAssignment(text: string): [name: string, value: string | undefined] {
  const sign = text.indexOf("=");
  return sign < 0 ? [text, undefined] : [text.slice(0, sign), text.slice(sign + 1)];
}
