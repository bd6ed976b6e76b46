import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readCameraRows } from './camera-rows.ts';
import { csvLine } from '../../platform/csv-cells.ts';

const CLEAN = 'name,host,http_port,password,label.site\nTür,127.0.0.1,8080,s3cret,oslo\n';
const CAMERA = {
  name: 'Tür',
  host: '127.0.0.1',
  httpPort: 8080,
  password: 's3cret',
  labels: { site: 'oslo' },
};

const read = (file: string | Uint8Array, options = {}) => readCameraRows(Buffer.from(file), options);

function workbook(...sheets: string[]) {
  const each = (text: (n: number) => string) => sheets.map((_, n) => text(n)).join('');
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><sheets>${each((n) => `<sheet name="S${n}" r:id="r${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((n) => `<Relationship Id="r${n}" Type="${type}/worksheet" Target="s${n}.xml"/>`)}</Relationships>`,
    ...Object.fromEntries(
      sheets.map((rows, n) => [`xl/s${n}.xml`, `<worksheet><sheetData>${rows}</sheetData></worksheet>`]),
    ),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
}

function sheetRow(row: number, cells: (string | number)[]) {
  const xml = cells.map((cell, column) => {
    const content = typeof cell === 'number' ? `><v>${cell}</v>` : ` t="inlineStr"><is><t>${cell}</t></is>`;
    return `<c r="${'ABCDE'[column]}${row}"${content}</c>`;
  });
  return `<row r="${row}">${xml.join('')}</row>`;
}

test.each(
  Object.entries({
    'a byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    semicolons: CLEAN.replaceAll(',', ';'),
    'a sep= line': `sep=^\n${CLEAN.replaceAll(',', '^')}`,
    'tabs in UTF-16': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
    'Windows-1252': Buffer.from(CLEAN, 'latin1'),
    'titles and empty rows': `Cameras; 5" domes,,\n,,\n\n${CLEAN},,,,\n\n`,
    'a space after each comma': CLEAN.replaceAll(',', ', ').replace('oslo', '"oslo"'),
    'two lists joined': CLEAN + CLEAN,
    "people's titles":
      'Camera Name,Address,IP Address,Port,Password,Label: Site\nTür,Main St,127.0.0.1,8080.0,s3cret,oslo',
    'a padded address with its port': 'name,ip,password,label.site\n Tür ,127.000.000.001:8080,s3cret,oslo',
    'a workbook with a cover sheet': workbook(
      sheetRow(1, ['Notes']),
      sheetRow(3, ['Name', 'IP', 'Port', 'Password', 'label.site']) +
        sheetRow(5, ['Tür', '127.0.0.1', 8080, 's3cret', 'oslo']),
    ),
  }),
)('a list with %s reads as the clean one does', async (_, file) => {
  const { rows, errors } = await read(file);
  expect([rows.map(({ camera }) => camera), errors]).toEqual([[CAMERA], []]);
});

test('a guessed code page is said, and another can be named', async () => {
  const file = Buffer.from('name,host\n\xa3\xf3d\x9f,127.0.0.1', 'latin1');
  expect((await read(file)).warnings).toMatchObject([{ row: 2, message: expect.stringContaining('1252') }]);
  expect((await read(file, { encoding: 'windows-1250' })).rows[0]?.camera.name).toBe('Łódź');
  expect((await read(file, { encoding: 'windows-1252' })).rows[0]?.camera.name).toBe('£ódŸ');
});

test('every fault is reported with its row and column, and no cell is quoted', async () => {
  const { rows, errors, warnings } = await read(
    [
      'Cameras',
      'name,host,port,runner,pasword',
      'a,127.0.0.1',
      '',
      'b,SECRET!,SECRET,SECRET',
      'a,127.0.0.2',
      ',https://root:SECRET@127.0.0.1',
      '#REF!,127.0.0.1:81,80',
    ].join('\n'),
  );
  expect(rows).toHaveLength(1);
  expect(new Set(errors.map(({ row, column }) => `${row} ${column}`))).toEqual(
    new Set(['5 host', '5 http_port', '5 runner', '6 name', '7 name', '7 host', '8 name', '8 host']),
  );
  expect(JSON.stringify(errors)).not.toMatch(/secret/i);
  expect(warnings).toMatchObject([{ column: 'pasword', message: expect.stringContaining('password?') }]);
});

test.each<[string | Uint8Array, RegExp]>([
  ['', /empty/],
  [Buffer.from('name,host\n\xc2\xf5\xee\xe4,127.0.0.1', 'latin1'), /^Row 2 is in a code page/],
  [Buffer.concat([Buffer.from(CLEAN), Buffer.from('Süd,127.0.0.2', 'latin1')]), /^Row 3 is not UTF-8/],
  ['a,127.0.0.1,SECRET', /^The list has no header/],
  ['name,host,Host\n', /two host columns/],
  ['name,host,password\na,127.0.0.1,"SECRET\nb,127.0.0.1,x', /^Row 2 opens a quotation/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls/],
  [workbook('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'), /too large/],
])('file %# is refused as a whole', async (file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

test('any text comes back from an exported cell as it was', async () => {
  const unit = fc.constantFrom(...`'"=+-@,;\t\n 07eé`);
  const survives = fc.asyncProperty(fc.string({ unit, minLength: 1 }), async (value) => {
    fc.pre(value.trim() !== '');
    const { rows } = await read(csvLine(['name', 'host', 'var.v']) + csvLine(['a', '127.0.0.1', value]));
    expect(rows[0]?.variables.v).toBe(value);
  });
  await fc.assert(survives, { seed: 1, numRuns: 500 });
});

test('the example list is clean', async () => {
  const { rows, errors, warnings } = await read(readFileSync('examples/cameras.csv'));
  expect([rows.length, errors, warnings]).toEqual([5, [], []]);
});
