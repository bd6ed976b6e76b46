import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  checkFiles,
  deployableBytes,
  encodeUtf8,
  fixFile,
  joinCommandLine,
  printTaskFile,
  readTaskFile,
  splitCommandLine,
  stretchAt,
  type Duration,
} from './index.ts';
import { anyDuration, anyTaskFile } from './testing/arbitraries.ts';
import { event, taskFile } from './testing/samples.ts';

const SPLINTERS = [
  '<',
  '>',
  '</',
  '/>',
  '"',
  "'",
  '”',
  '&',
  '&#0;',
  '&#x41;',
  '<!--',
  '-->',
  '--',
  '<![CDATA[',
  ']]>',
  '<?',
  '?>',
  '=',
  ' ',
  '\0',
  '<event>',
  '</event>',
  '$(',
  '\\',
  '\n',
];

const damagedText = fc
  .tuple(
    anyTaskFile,
    fc.array(fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom('', ...SPLINTERS)), {
      minLength: 1,
      maxLength: 3,
    }),
  )
  .map(([file, cuts]) => {
    // The declaration's own values are not examined, so it is left whole.
    const [declaration, ...lines] = printTaskFile(file).split('\n');
    const body = [...lines.join('\n')];
    for (const [place, length, splinter] of cuts) body.splice(place % body.length, length, splinter);
    return `${declaration}\n${body.join('')}`;
  });

test('printing and then reading is the identity', () => {
  fc.assert(
    fc.property(anyTaskFile, (file) => {
      const text = printTaskFile(file);
      expect(readTaskFile(text).file).toEqual(file);
      expect({ ...readTaskFile(deployableBytes(text)).file, encoding: file.encoding }).toEqual(file);
    }),
    { seed: 2, numRuns: 300 },
  );
});

test('printing keeps comments, and the parts that could not be read', () => {
  const kept = [
    '<!-- top -->',
    '<!-- why -->',
    '<!-- inside -->',
    '<gadget a="1"><b/></gadget>',
    event(1, { delay: 'soon' }),
    event(0, { delay: 7 }),
  ];
  const first = readTaskFile(
    kept[0] + taskFile(kept[1] + event(0, { description: kept[2] }) + kept.slice(3).join('')),
  ).file!;
  const printed = printTaskFile(first);
  for (const part of kept) expect(printed).toContain(part);
  expect(readTaskFile(printed).file).toEqual(first);
});

test('no bytes crash the checker or its repairs, whatever kind of file they are taken for', () => {
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array({ maxLength: 300 }), damagedText.map(encodeUtf8)), (bytes) => {
      for (const kind of ['task', 'script', 'media-conf'] as const) {
        const { findings } = checkFiles([{ path: 'a', bytes, kind }])[0]!;
        expect(
          findings.filter(
            ({ line, column, message, cure }) => !(line >= 1 && column >= 1 && message && cure),
          ),
        ).toEqual([]);
        expect(fixFile({ path: 'a', bytes, kind }).bytes).toBeInstanceOf(Uint8Array);
      }
      const { file, findings } = readTaskFile(bytes);
      expect(file !== null || findings.some(({ severity }) => severity === 'error')).toBe(true);
    }),
    { seed: 3, numRuns: 600 },
  );
});

test('a conforming XML parser agrees on what is well-formed', () => {
  fc.assert(
    fc.property(damagedText, (text) => {
      const { file, findings } = readTaskFile(text);
      let wellFormed = true;
      try {
        parseXml(text);
      } catch {
        wellFormed = false;
      }
      if (wellFormed) expect(findings.filter(({ code }) => code === 'xml-syntax')).toEqual([]);
      else expect(file).toBeNull();
    }),
    { seed: 4, numRuns: 1500 },
  );
});

test('joined words split into the same words', () => {
  fc.assert(
    fc.property(fc.array(fc.string()), (words) => {
      expect(splitCommandLine(joinCommandLine(words))).toEqual(words);
    }),
    { seed: 5 },
  );
});

function plainlyHolds(durations: Duration[], second: number) {
  const now = new Date(second * 1000);
  const values: Record<string, number> = {
    date: (now.getUTCMonth() + 1) * 100 + now.getUTCDate(),
    month: now.getUTCMonth() + 1,
    monthday: now.getUTCDate(),
    weekday: now.getUTCDay(),
    time: second % 86_400,
    hour: now.getUTCHours(),
    minute: now.getUTCMinutes(),
    second: now.getUTCSeconds(),
  };
  return durations.some((duration) =>
    Object.entries(duration).every(([field, ranges]) =>
      ranges.some(({ from, to }) => from <= values[field]! && values[field]! <= to),
    ),
  );
}

test('§7.3.1 a schedule is steady for as long as it says', () => {
  fc.assert(
    fc.property(
      fc.array(anyDuration, { maxLength: 3 }),
      fc.integer({ min: 946_684_800, max: 2_000_000_000 }),
      (durations, start) => {
        for (let second = start, count = 0; count < 8 && second < Infinity; count++) {
          const { holds, until } = stretchAt({ id: 0, durations }, second);
          const length = Math.min(until - second, 400 * 86_400);
          const samples = Array.from(
            { length: 41 },
            (_, index) => second + Math.floor(((length - 1) * index) / 40),
          );
          expect(length).toBeGreaterThan(0);
          expect(samples.filter((sample) => plainlyHolds(durations, sample) !== holds)).toEqual([]);
          second = until;
        }
      },
    ),
    { seed: 6, numRuns: 400 },
  );
});
