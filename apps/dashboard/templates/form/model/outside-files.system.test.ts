import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText, readTaskFile } from '#task-file';
import { SHARED } from '../../../../../e2e/testing/programs.ts';
import { openSource } from './source.ts';
import { expectFaithfulSteps, expectUnchangedByItsOwnValues, formStep, open } from './testing/form-laws.ts';

function filesIn(folder: string, ending: string) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => ({ name, text: decodeText(readFileSync(join(folder, name))).text }));
}

const guide = filesIn(join(SHARED, 'guide-examples'), '.xml');
const conformance = filesIn(join(SHARED, 'conformance'), '.json').map(({ name, text }) => ({
  name,
  text: JSON.parse(text).taskFile,
}));
const starters = filesIn('examples/templates', '.xml');
const wellFormed = [...guide.filter(({ name }) => !name.includes('as-printed')), ...conformance];

test.each([...wellFormed, ...starters])('$name survives the form', ({ text }) => {
  expectUnchangedByItsOwnValues(text);
  const comments = (xml: string) => new Set(xml.match(/<!--[^]*?-->/g));
  fc.assert(
    fc.property(fc.array(formStep, { minLength: 6, maxLength: 10 }), (steps) => {
      expect(comments(expectFaithfulSteps(text, steps))).toEqual(comments(text));
    }),
    { seed: 20_261_220, numRuns: 4 },
  );
});

test('the form shows the events, delays and commands that the engine reads', () => {
  expect(wellFormed.length).toBeGreaterThan(10);
  for (const { text } of wellFormed) {
    const shown = open(text).rules.map(({ id, delay, actions }) => [
      Number(id),
      Number(delay.value),
      actions.map(({ line }) => line),
    ]);
    expect(shown).toEqual(
      readTaskFile(text).file!.events.map(({ id, delay, processes }) => [id, delay, processes]),
    );
  }
});

test("the guide's example as printed is refused at its typographic quotes", () => {
  const { text } = guide.find(({ name }) => name.includes('as-printed'))!;
  expect(openSource(text, true)).toEqual({ error: expect.stringContaining('typographic quote') });
});
