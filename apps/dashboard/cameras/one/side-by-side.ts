interface Side {
  number: number;
  text: string;
}

export type Pair = { note: string } | { desired?: Side; actual?: Side; differs: boolean };

/** Lays a unified diff, from the actual file to the desired one, out in two columns. */
export function pairsOf(diff: string): Pair[] {
  const pairs: Pair[] = [];
  const next = { actual: 1, desired: 1 };
  const take = (side: keyof typeof next, line: string): Side => ({
    number: next[side]++,
    text: line.slice(1),
  });
  let changed: Record<keyof typeof next, Side[]> = { actual: [], desired: [] };
  const flush = (): void => {
    const { actual, desired } = changed;
    for (let row = 0; row < Math.max(actual.length, desired.length); row++) {
      pairs.push({ actual: actual[row], desired: desired[row], differs: true });
    }
    changed = { actual: [], desired: [] };
  };
  for (const line of diff.replace(/^--- .*\n\+\+\+ .*\n/, '').split('\n')) {
    if (line === '' || line.startsWith('\\')) continue;
    if (/^[-+]/.test(line)) {
      const side = line.startsWith('-') ? 'actual' : 'desired';
      changed[side].push(take(side, line));
      continue;
    }
    flush();
    const hunk = /^@@ -(\d+)\S* \+(\d+)/.exec(line);
    if (hunk) {
      if (pairs.length > 0) pairs.push({ note: '…' });
      Object.assign(next, { actual: Number(hunk[1]), desired: Number(hunk[2]) });
    } else if (line.startsWith(' ')) {
      pairs.push({ actual: take('actual', line), desired: take('desired', line), differs: false });
    } else pairs.push({ note: line });
  }
  flush();
  return pairs;
}
