import { describe, expect, test } from 'vitest';
import { typedValue } from './bundle/declarations.ts';
import { compile, findingsOf, render, taskWith, type Files } from './testing/bundles.ts';

const TASK = taskWith('/bin/true');
const report = (files: Files) =>
  findingsOf(files).map(({ path, line, severity, code }) => `${path}:${line} ${severity} ${code}`);
const within = (parts: string, event = '') =>
  taskWith('/bin/true', event).replace('  <event', `${parts}<event`);

describe('findings', () => {
  test("have the author's line, whatever Liquid added or dropped before it", () => {
    const source = `{% assign n = 3 %}
{% comment %}
two lines
{% endcomment -%}
${taskWith('/bin/true', '{% for i in (1..n) %}\n<process>/bin/echo {{ i }}</process>\n{% endfor %}\n<priority>high</priority>')}`;
    expect(report({ 'tasks/a.xml': source })).toEqual(['tasks/a.xml:13 error invalid-value']);
  });

  test.each([
    within(
      '<schedule id="0"><duration><time>{{ vars.a }}-{{ vars.b }}</time></duration></schedule>',
      '<scheduleno>0</scheduleno>',
    ),
    within(
      '<schedule id="7"><duration><date>{{ camera.labels.days }}</date></duration></schedule>',
      '<scheduleno>{{ vars.a }}</scheduleno>',
    ),
    within('<di condition="{{ vars.a }}"><status id="0">trigger</status></di>', '<condition>c5</condition>'),
    within('<di condition="5"><status id="0">{{ vars.a }}</status></di>', '<condition>c5</condition>'),
    within('<di condition="5"><status id="0">trigger</status></di>', '<condition>{{ vars.a }}</condition>'),
    TASK.replace('0100', '{{ vars.a }}'),
    taskWith('/usr/bin/logger -p {{ vars.level }} {{ camera.name }}'),
  ])('that only a sample value causes are left out: %#', (source) => {
    expect(report({ 'a.xml': source })).toEqual([]);
  });

  test('that a sample may have caused through a branch or a filter do not refuse the file', () => {
    const branched = TASK.replace('<delay>1</delay>', '{% if vars.a == "x" %}<delay>1</delay>{% endif %}');
    expect(report({ 'a.xml': branched })).toEqual(['a.xml:4 warning missing-element']);
    const split = taskWith('{% assign p = vars.a | split: ":" %}/bin/echo {{ p[1] }}');
    expect(report({ 'a.xml': split })).toEqual(['a.xml:6 warning not-checked']);
  });

  test("that are the author's stay, even beside a sample on the same line", () => {
    const line = taskWith('/bin/echo {{ vars.a }}', '<priority>high</priority>').replaceAll('\n', '');
    expect(report({ 'a.xml': line })).toEqual(['a.xml:1 error invalid-value']);
    expect(report({ 'a.xml': taskWith('/bin/echo "{{ vars.a }}') })).toEqual([
      'a.xml:6 error unclosed-quote',
    ]);
    expect(report({ 'a.xml': taskWith('/bin/echo {{ vars.a }}', '<condition>c3</condition>') })).toEqual([
      'a.xml:6 error unknown-condition',
    ]);
    expect(report({ 'a.xml': taskWith('/bin/echo {{ vars.a }}').replace('<delay>1</delay>', '') })).toEqual([
      'a.xml:4 error missing-element',
    ]);
    expect(report({ 'a.xml': taskWith('/bin/echo {{ vars.a }}').replace('</delay>', '') })[0]).toMatch(
      /error xml-syntax/,
    );
  });

  test('cover defaults, Liquid, and a manifest that disagrees with the files', () => {
    const source = TASK.replace('<delay>1', '<delay>{{ vars.pause }}');
    expect(
      report({ 'a.xml': source, 'camfleet.json': { variables: { pause: { default: 'long' } } } }),
    ).toEqual(['a.xml:5 error invalid-value']);
    expect(report({ 'a.xml': source, 'camfleet.json': { variables: { pasue: {} } } })).toEqual([
      'a.xml:5 warning undeclared-variable',
      'camfleet.json:1 warning unused-variable',
    ]);
    expect(report({ 'a.xml': taskWith('{{ vars.a') })).toEqual(['a.xml:6 error template-syntax']);
    expect(report({ 'a.xml': taskWith('{{ name }}') })).toEqual(['a.xml:6 error unknown-name']);
  });

  test('cover a default behind a filter, and a script whose code page is a guess', () => {
    const source = taskWith('/bin/echo {{ camera.name }}').replace(
      '<delay>1',
      '<delay>{{ vars.pause | strip }}',
    );
    const files = { 'a.xml': source, 'b.sh': Buffer.from('#!/bin/sh\necho på\n', 'latin1') };
    expect(report({ ...files, 'camfleet.json': { variables: { pause: { default: 'n/a' } } } })).toEqual([
      'b.sh:2 warning guessed-encoding',
      'a.xml:5 error invalid-value',
    ]);
  });

  test('include a password in clear, but not one from a secret', () => {
    const upload = (password: string) => ({
      'a.xml': taskWith(`/usr/bin/ftpmput -u a -p ${password} {{ vars.host }} in /mnt/ramdisk`),
    });
    expect([report(upload('1234')), report(upload('{{ vars.password }}'))]).toEqual([
      ['a.xml:6 warning clear-password'],
      [],
    ]);
  });
});

describe('a bundle', () => {
  test.each([
    ['../a.sh', /stay inside/],
    ['/etc/a.sh', /stay inside/],
    ['a\\..\\..\\b.sh', /stay inside/],
    ['Etc/a.sh', /\/mnt\/flash\/etc/],
    ['camfleet-staging/a.sh', /camfleet-staging/],
    ['a\r\nDELE b.sh', /control character/],
    ['Tür (1).xml', /as in "Tur-1.xml"/],
    ['-rf.sh', /not a safe name/],
    ['motion_task.xml', /Rename it/],
    ['more/A.xml', /take the place of a\.xml/],
    ['run.sh/x.sh', /take the place of run\.sh/],
  ])('may not hold %j', (path, cause) => {
    const files = {
      'a.xml': TASK,
      'run.sh': '#!/bin/sh',
      [path]: path.endsWith('.xml') ? TASK : '#!/bin/sh',
    };
    expect(findingsOf(files)).toMatchObject([
      { code: 'invalid-path', message: expect.stringMatching(cause) },
    ]);
  });

  test('takes a file that is run or sourced for a script, and leaves data alone', () => {
    const { files } = compile({
      'a.xml': taskWith('/mnt/flash/go'),
      go: 'echo',
      'data.txt': '{{ x }}\r\n',
      '.DS_Store': '',
      'Thumbs.db': '',
    }).compiled;
    expect(files.map(({ path, executable, liquid }) => [path, executable, liquid !== null])).toEqual([
      ['a.xml', false, true],
      ['data.txt', false, false],
      ['go', true, true],
    ]);
  });

  test.each(['latin1', 'utf16le'] as const)('in %s renders as it does in UTF-8', (encoding) => {
    for (const [path, source] of [
      ['a.xml', taskWith('/bin/echo ø {{ vars.v }}')],
      ['a.sh', '#!/bin/sh\r\necho ø {{ vars.v }}\r\n'],
    ] as const) {
      const bytes = Buffer.from((encoding === 'utf16le' ? '\ufeff' : '') + source, encoding);
      expect(render(path, bytes, { v: '東' }).bytes).toEqual(render(path, source, { v: '東' }).bytes);
    }
  });

  test.each([
    ['{\n"variables": {\n"a": {"default": hunter2}}}', 3, /^This is not valid JSON[^2]*$/],
    ['{"variables": {\n"a": {},\n}}', 3, /not valid JSON/],
    ['{"variables": {"a": {\n"defualt": 1}}}', 2, /defualt/],
    ['{"variables": {\n"a b": {}}}', 2, /must start with a letter/],
    ['{"variables": {\n\n"a": {"default": 9, "max": 5}}}', 3, /at most 5/],
    ['{"variables": {"a": {"secret": true, "choices": ["x"]}}}', 1, /cannot have choices/],
    ['{"variables": {"token": {"secret": false}}}', 1, /name makes it secret/],
  ])('has its manifest checked: %j', (manifest, line, message) => {
    expect(findingsOf({ 'a.xml': TASK, 'camfleet.json': manifest })).toMatchObject([
      { path: 'camfleet.json', line, message: expect.stringMatching(message) },
    ]);
  });
});

test.each([
  [{ type: 'integer' }, ' 07 ', { value: 7 }],
  [{ default: 1 }, '1.5', { wanted: 'a whole number' }],
  [{ type: 'boolean' }, 'FALSE', { value: false }],
  [{ type: 'time' }, '8:30', { value: '08:30:00' }],
  [{ type: 'host' }, '-x', { wanted: 'a host name or an IP address' }],
  [{ type: 'host', default: '' }, '', { value: '' }],
  [{ choices: [1, 2] }, '3', { wanted: 'one of 1, 2' }],
  [{ min: 2 }, 'a', { wanted: 'at least 2 characters long' }],
] as const)('%j takes %j as %j', (declaration, text, result) => {
  expect(typedValue(declaration, text)).toEqual(result);
});
