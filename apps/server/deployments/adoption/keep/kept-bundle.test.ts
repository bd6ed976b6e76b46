import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sha256 } from '../../../platform/secrets.ts';
import { SAMPLE_FACTS } from '../../../templates/camera-facts.ts';
import { compile, render, taskWith } from '../../../templates/testing/bundles.ts';
import { inputsFrom } from './deployed-inputs.ts';
import { keptBundle } from './kept-bundle.ts';

const VARS = { host: '127.0.0.7', pause: 10, title: 'Gate & yard', secret: "s3c'ret", on: true, none: '' };
const OTHER = {
  host: 'other.example',
  pause: 3,
  title: 'Door',
  secret: 'swordfish',
  on: false,
  none: 'some',
};

type Editing = (deployed: string) => string | Buffer;
const swap = (from: string | RegExp, to: string) => (text: string) => text.replace(from, to);

/** The new source, after the edit was made to the file as it was deployed. */
function keep(source: string, edit: Editing, path = 'run.sh', literal = false) {
  const { compiled } = compile({ [path]: source, 'camfleet.json': { literal } });
  const deployed = literal ? { bytes: Buffer.from(source), secrets: [] } : render(path, source, VARS);
  const used = Object.entries(VARS).map(([key, value]) => [`vars.${key}`, JSON.stringify(value)]);
  const { bytes, warnings } = keptBundle({
    compiled,
    file: compiled.files[0]!,
    inputs: inputsFrom(Object.fromEntries(used), SAMPLE_FACTS),
    deployedHash: sha256(deployed.bytes),
    bytes: Buffer.from(edit(deployed.bytes.toString()) as string),
    secrets: [VARS.secret, ...deployed.secrets],
  });
  return { source: bytes.toString(), warnings };
}

const BLOCK = 'first\n{%- if vars.on %}\nsend {{ vars.host }}\nwait\n{%- endif %}\nlast\n';
const LOOP = '{% for i in (1..2) %}ping {{ i }} now\n{% endfor %}';

test.each<[string, string, Editing, string]>([
  ['text beside a value', 'ping -c 1 {{vars.host}}\n', swap('1', '2'), 'ping -c 2 {{vars.host}}\n'],
  ['a suffix', 'cp a {{ camera.name }}_a.jpg\n', swap('_a', '_b'), 'cp a {{ camera.name }}_b.jpg\n'],
  ['a deleted line', 'a\nping {{ vars.host }}\nb\n', swap(/ping.*\n/, ''), 'a\nb\n'],
  ['a deleted line beside an edit', 'ping {{ vars.host }}\nwait 1 2\n', () => 'wait 1 3\n', 'wait 1 3\n'],
  ['a deleted option', 'run -p {{ vars.secret }} -v\n', swap(/-p \S+ /, ''), 'run -v\n'],
  ['a deleted empty value', 'a\n# {{ vars.none }}\nb\n', swap('# \n', ''), 'a\nb\n'],
  [
    'a deleted line with a condition',
    'a\nrun{% if vars.on %} x{% else %} y{% endif %}\nb\n',
    swap('run x\n', ''),
    'a\nb\n',
  ],
  ['the last line of a block', BLOCK, swap('wait\n', ''), BLOCK.replace('wait\n', '')],
  ['a line before a block', BLOCK, swap('first\n', 'first\nnew\n'), BLOCK.replace('first\n', 'first\nnew\n')],
  ['a line after a block', BLOCK, swap('last', 'new\nlast'), BLOCK.replace('last', 'new\nlast')],
  ['the end of a line in a block', BLOCK, swap('wait', 'wait more'), BLOCK.replace('wait', 'wait more')],
  ['each round of a loop', LOOP, swap(/now/g, 'soon'), LOOP.replace('now', 'soon')],
  ['text in raw', '# {% raw %}{{ a }}{% endraw %}\n', swap('a', 'b'), '# {% raw %}{{ b }}{% endraw %}\n'],
  ['typed Liquid', 'a\n', () => 'a {{ b }}\n', 'a {% raw %}{{{% endraw %} b }}\n'],
  [
    'a copied secret',
    'run -p {{ vars.secret }} a\n',
    (text) => text + text.replace(/a\n/, 'b\n'),
    'run -p {{ vars.secret }} a\nrun -p {{ vars.secret }} b\n',
  ],
  [
    'a value typed elsewhere, and a number by chance',
    'ping -w {{ vars.pause }} {{ vars.host }}\n',
    (text) => `${text}nice 10 telnet 127.0.0.7\n`,
    'ping -w {{ vars.pause }} {{ vars.host }}\nnice 10 telnet {{ vars.host }}\n',
  ],
])('it keeps %s', (_, source, edit, expected) => {
  expect(keep(source, edit).source).toBe(expected);
});

test.each<[string, string, Editing, RegExp]>([
  [
    'another value',
    'a\nping {{ vars.host }}\n',
    swap('.7', '.8'),
    expect.objectContaining({
      message: expect.stringMatching(/line 2 .* Set host for this camera/),
      command: expect.stringContaining('vars set host=VALUE'),
    }),
  ],
  ['a longer number', 'sleep {{ vars.pause }}\n', swap('10', '10.5'), /vars\.pause/],
  ['an emptied value', 'A={{ vars.host }}\n', swap('127.0.0.7', ''), /vars\.host/],
  ['a filled empty value', 'A="{{ vars.none }}"\n', swap('""', '"x"'), /vars\.none/],
  ['a longer secret', 'A="{{ vars.secret }}"\n', swap('ret', 'ret more'), /vars\.secret/],
  [
    'a value that now equals the next line',
    'sleep {{ vars.pause }}\nsleep 5\n',
    swap('10', '5'),
    /vars\.pause/,
  ],
  [
    'a line moved with another value',
    'sleep {{ vars.pause }}\na\nb\n',
    () => 'a\nb\nsleep 5\n',
    /vars\.pause/,
  ],
  [
    'a secret in a new place',
    'a {{ vars.secret }}\n',
    (text) => `${text}echo "s3c'ret"\n`,
    /secret into line 2/,
  ],
  ['one round of a loop', LOOP, swap('now', 'soon'), /would not give line 2/],
  [
    'an edit across a tag',
    'run a{% if vars.on %} b{% endif %} c d e\n',
    swap('a b c ', ''),
    /across a Liquid tag/,
  ],
  ['an empty file', 'a\n', () => '', /it is empty/],
  ['other line ends alone', 'a\n', swap('\n', '\r\n'), /no edit to keep/],
  ['too many changes', `{{ vars.host }}\n${'a\n'.repeat(1100)}`, swap(/a/g, 'b'), /too much/],
])('it refuses %s', (_, source, edit, message) => {
  expect(() => keep(source, edit)).toThrow(message);
});

test('it warns of an edit that only some cameras get', () => {
  expect(keep(BLOCK, swap('wait', 'wait more')).warnings).toEqual([
    expect.stringMatching(/line 3 is inside/),
  ]);
});

test('a setting that got quotes for its value keeps its source', () => {
  const source = 'TITLE={{ vars.title }}\nSIZE=1\n';
  expect(keep(source, swap('=1', '=2'), 'a.ini').source).toBe(source.replace('=1', '=2'));
  expect(keep(`A={{ vars.pause }}\n${source}`, swap(/TITLE.*\n/, ''), 'a.ini').source).toBe(
    'A={{ vars.pause }}\nSIZE=1\n',
  );
});

describe('a task file', () => {
  const source = taskWith('/usr/bin/logger café {{ vars.title }}');
  const slower = swap('<delay>1', '<delay>2');

  test.each<[string, (text: string) => Buffer]>([
    ['CRLF and a mark', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ])('may be saved with %s', (_, save) => {
    expect(keep(source, (text) => save(slower(text)), 'a.xml').source).toBe(slower(source));
  });

  test('keeps the line ends of its source', () => {
    const windows = source.replaceAll('\n', '\r\n');
    expect(keep(windows, slower, 'a.xml').source).toBe(slower(windows));
  });

  test('is refused with the line of an error', () => {
    expect(() => keep(source, swap('<delay>1', '<delay>soon'), 'a.xml')).toThrow(/line 5 has an error/);
  });
});

test('a literal script takes the bytes, less what a Windows editor added', () => {
  const saved = () => '\ufeff#!/bin/sh\r\necho {{ b }}\r\n';
  expect(keep('#!/bin/sh\n', saved, 'run.sh', true).source).toBe('#!/bin/sh\necho {{ b }}\n');
});

test('lines that are deleted, copied, extended or added reach another camera with its own values', () => {
  const line = fc.constantFrom(
    '{{ vars.host }}',
    '{{ vars.pause }} s',
    '{{ vars.title }}',
    '{{ vars.secret }}',
    'x',
  );
  const typed = fc.string({
    unit: fc.constantFrom('{{', '{%', '{', '}}', '%}', ' ', 'é', 'if'),
    maxLength: 5,
  });
  const step = fc.record({
    line,
    typed,
    isInBlock: fc.boolean(),
    action: fc.constantFrom('stay', 'delete', 'copy', 'extend', 'add'),
  });
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 6 }), (steps) => {
    fc.pre(steps.some(({ action }) => action !== 'stay'));
    const source = steps
      .map(({ line, isInBlock }, index) => {
        const lines = `run${index} do${index} ${line}
: ${index}`;
        return isInBlock
          ? `: if
{%- if vars.on %}
: then
${lines}
{%- endif %}
`
          : `${lines}
`;
      })
      .join('');
    const edit = (text: string) =>
      text.replace(/^run(\d).*\n/gm, (old, index) => {
        const { action, typed } = steps[index]!;
        const extended = `${old.trimEnd()} #${typed}\n`;
        return { stay: old, delete: '', copy: old + extended, extend: extended, add: `#${typed}\n${old}` }[
          action
        ];
      });
    const kept = keep(source, edit).source;
    for (const vars of [VARS, OTHER])
      expect(render('run.sh', kept, vars).text).toBe(edit(render('run.sh', source, vars).text));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
