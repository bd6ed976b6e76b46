import { expect, test } from 'vitest';
import { checkFiles, encodeUtf8 } from '#task-file';
import { base64Of } from '../ui/base64.ts';
import { NEW_FILE_TYPES } from './blank-files.ts';
import { areSameFiles, forChecking, forSaving, openFile, taskFileName, withText } from './draft-files.ts';

const xml = (encoding: string, words: string) =>
  `<?xml version="1.0" encoding="${encoding}"?>\r\n<!-- ${words} -->\r\n`;
const fileOf = (bytes: Buffer, path = 'a.xml') => ({ path, content: base64Of(bytes) });

test.each([
  ['UTF-8', Buffer.from(`\ufeff${xml('UTF-8', 'Dør')}`), Buffer.from(xml('UTF-8', 'Tür'))],
  [
    'ISO-8859-1',
    Buffer.from(xml('ISO-8859-1', 'Dør'), 'latin1'),
    Buffer.from(xml('ISO-8859-1', 'Tür'), 'latin1'),
  ],
  ['UTF-16', Buffer.from(`\ufeff${xml('UTF-16', 'Dør')}`, 'utf16le'), Buffer.from(xml('UTF-8', 'Tür'))],
])(
  'a file in %s goes back untouched, or edited in bytes that match its declaration',
  (name, bytes, after) => {
    const file = fileOf(bytes);
    const text = openFile(file).text!;
    expect(text).toBe(xml(name, 'Dør').replaceAll('\r', ''));
    const changed = withText(file, text.replace('Dør', 'Tür'));
    expect(Buffer.from(forSaving(changed).content, 'base64')).toEqual(after);
    expect(areSameFiles([file], [changed])).toBe(false);
    expect(forSaving(withText(changed, text))).toEqual(file);
  },
);

test('a program is saved whole, and checked by its first bytes', () => {
  const file = fileOf(Buffer.concat([Buffer.from('\x7fELF'), Buffer.alloc(100_000)]), 'tool');
  expect(openFile(file)).toMatchObject({ text: null, size: 100_004 });
  expect(forSaving(file)).toEqual(file);
  expect(forChecking(file).content.length).toBeLessThan(20_000);
});

test("a template's name gives a file name that a camera takes", () => {
  expect(['Entrée Nord', 'night_task'].map(taskFileName)).toEqual(['entree-nord.xml', 'night-task.xml']);
  const others = ['大門', '後門', 'User1'].map(taskFileName);
  expect(new Set(others).size).toBe(3);
  for (const name of others) expect(name).toMatch(/^\w+-\w+\.xml$/);
});

test('new files lack nothing but the action of the first rule', () => {
  const checked = checkFiles(NEW_FILE_TYPES.map(({ path, text }) => ({ path, bytes: encodeUtf8(text) })));
  const errors = checked.flatMap(({ findings }) => findings).filter(({ severity }) => severity === 'error');
  expect(errors.map(({ message }) => message)).toEqual(['The event has no <process>.']);
});
