/** SQL's `text LIKE '%first%second%'`. */
export function hasInOrder(text: string, first: string, second: string): boolean {
  const at = text.indexOf(first);
  return at >= 0 && text.includes(second, at + first.length);
}
