// A zone's rules as expressions and the manifest hold them: the first offset, then for each change the time since the
// one before and the new offset. All are seconds, in base 36.

export function writeZoneText(changes: readonly number[], offsets: readonly number[]): string {
  const steps = changes.flatMap((change, index) => [change - (changes[index - 1] ?? 0), offsets[index + 1]!]);
  return [offsets[0]!, ...steps].map((seconds) => seconds.toString(36)).join(" ");
}

export function readZoneText(text: string): [changes: number[], offsets: number[]] {
  const numbers = text.split(" ").map((each) => parseInt(each, 36));
  let time = 0;
  return [
    numbers.filter((_, index) => index % 2 === 1).map((step) => (time += step)),
    numbers.filter((_, index) => index % 2 === 0),
  ];
}
