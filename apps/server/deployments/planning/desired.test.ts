import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replacedBy } from '../content/content-change.ts';
import { Refusal } from '../../drivers/failure.ts';
import { nameFiles } from './file-layout.ts';
import { desiredWith, pathFor, reportedWith, stored, TASKS } from '../testing/cameras.ts';

const paths = (files: readonly { path: string }[]) => files.map(({ path }) => path);

test('a task file yields to another template that has its name, and keeps the name that it then got', () => {
  expect(paths(desiredWith({ a: { 't.xml': 'a' } }, 'b', { 't.xml': 'b' }).files)).toEqual([
    pathFor('b-t.xml'),
  ]);
  expect(paths(desiredWith({ b: { 'b-t.xml': 'b' } }, 'b', { 't.xml': 'b2' }).files)).toEqual([
    pathFor('b-t.xml'),
  ]);
});

test('a script is shared only if it is the same, and passes to the template that stays', () => {
  const both = { a: { 'run.sh': 'same' }, b: { 'run.sh': 'same' } };
  expect(() => desiredWith(both, 'a', { 'run.sh': 'other' })).toThrow(
    /b and a both have \/mnt\/flash\/run\.sh/,
  );
  expect(desiredWith(both, 'a', null)).toMatchObject({ files: [], owned: [], others: [{ template: 'b' }] });
});

test('a repair may change a shared script for both templates at once', () => {
  const each = (text: string) =>
    ['a', 'b'].map((template) => ({ template, files: stored({ 'run.sh': text }), isRendered: true }));
  expect(nameFiles(each('old'), each('new'))).toEqual(each('new').map(({ files }) => files));
});

test('a file that was found goes to the camera but not on record, unless another template has its place', () => {
  const found = { 'a.xml': 'by hand', 'free.xml': 'theirs', 'b.xml': 'theirs' };
  const { files, records } = desiredWith({ b: { 'b.xml': 'b' } }, 'a', { 'a.xml': 'deployed' }, found);
  expect(files.map(({ bytes }) => String(bytes))).toEqual(['by hand', 'theirs']);
  expect(records).toMatchObject([
    { path: pathFor('a.xml'), sha256: stored({ 'a.xml': 'deployed' })[0]!.sha256 },
  ]);
});

test("whatever a template gets, no other template's file is replaced by other bytes or given up", () => {
  const files = fc.dictionary(
    fc.constantFrom('t.xml', 'a-t.xml', 'u.xml', 'run.sh', 'x.sh'),
    fc.constantFrom('1', '2'),
  );
  const property = fc.property(files, fc.option(files), (theirs, ours) => {
    let desired;
    try {
      desired = desiredWith({ b: theirs }, 'a', ours);
    } catch (error) {
      return void expect(error).toBeInstanceOf(Refusal);
    }
    for (const [name, text] of Object.entries(theirs)) {
      const written = desired.files.find(({ path }) => path === pathFor(name));
      if (written) expect([name.endsWith('.sh'), String(written.bytes)]).toEqual([true, text]);
      else expect(paths(desired.others)).toContain(pathFor(name));
    }
    expect(desired.files).toHaveLength(Object.keys(ours ?? {}).length);
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});

test.each([
  ['the same bytes', { 'a.xml': '1' }, { 'a.xml': '1' }, null],
  ['a file that was missing', { 'a.xml': '1' }, {}, null],
  ['other bytes of the same version', { 'a.xml': '2' }, { 'a.xml': '1' }, []],
  ['an edit by hand', { 'a.xml': '1' }, { 'a.xml': 'by hand' }, ['a.xml']],
  ['a file that it takes over', { 'a.xml': '1', 'n.xml': 'n' }, { 'a.xml': '1', 'n.xml': 'n' }, ['n.xml']],
  ['a script that it comes to share', { 'a.xml': '1', 'run.sh': 'b' }, { 'a.xml': '1', 'run.sh': 'b' }, []],
])('what a rollback must put back after %s', (_, files, had, found) => {
  const desired = desiredWith({ a: { 'a.xml': '1' }, b: { 'run.sh': 'b' } }, 'a', files);
  const replaced = replacedBy(desired, reportedWith(had).files, TASKS);
  expect(replaced && replaced.change.found.map(({ name }) => name)).toEqual(found);
  if (replaced) expect(replaced.bytes.map(String)).toContain(had['a.xml']);
});
