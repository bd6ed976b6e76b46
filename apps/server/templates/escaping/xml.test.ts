import { parseXml, XmlElement } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTaskFile, splitCommandLine } from '#task-file';
import { awkwardLine, awkwardText } from '../testing/awkward.ts';
import { render, taskWith } from '../testing/bundles.ts';

const RUNS = { seed: 4, numRuns: 300 };

function processWords(process: string, v: string, w = '') {
  const { file, findings } = readTaskFile(render('a.xml', taskWith(process), { v, w }).bytes);
  expect(findings.filter(({ code }) => code !== 'process-too-long')).toEqual([]);
  fc.pre(findings.length === 0);
  expect(file!.events.map(({ processes }) => processes.length)).toEqual([1]);
  return splitCommandLine(file!.events[0]!.processes[0]!);
}

test('in text, attributes, CDATA and comments, another parser reads back the value and no new element', () => {
  const source = `<r a="{{ vars.v }}" b='x{{ vars.v }}{{ vars.w }}'><t>]{{ vars.v }}>{{ vars.w }}</t>
    <!---{{ vars.v }}-> -{{ vars.w }}{{ vars.v }}--><c><![CDATA[]{{ vars.v }}{{ vars.w }}]>]]></c></r>`;
  const property = fc.property(awkwardText, awkwardText, (v, w) => {
    const root = parseXml(render('a.xml', source, { v, w }).bytes.toString()).root!;
    const children = root.children.filter((node) => node instanceof XmlElement);
    expect({ ...root.attributes }).toEqual({ a: v, b: `x${v}${w}` });
    expect(children.map(({ name, text }) => [name, text])).toEqual([
      ['t', `]${v}>${w}`],
      ['c', `]${v}${w}]>`],
    ]);
  });
  fc.assert(property, RUNS);
});

test.each([
  ['{{ vars.v }} {{ vars.w }}', (v, w) => [v, w]],
  ['a{{ vars.v }}{{ vars.w }}b', (v, w) => [`a${v}${w}b`]],
  [`"it's {{ vars.v }}" '{{ vars.w }} "'`, (v, w) => [`it's ${v}`, `${w} "`]],
  ['&quot;{{ vars.v }} x&#x22; <!-- " {{ vars.v }} --> {{ vars.w }}', (v, w) => [`${v} x`, w]],
  ['<![CDATA["{{ vars.v }}" {{ vars.w }}]]>', (v, w) => [v, w]],
  ['{{ vars.v | raw }} {% echo vars.w | escape %}', (v, w) => [v, w]],
  ['{% capture c %}{{ vars.v }} "{% endcapture %}{{ c }} {% cycle vars.w, "b" %}', (v, w) => [`${v} "`, w]],
  [
    '{% liquid\nassign a = vars.v\necho a\n%} {% for i in (1..2) %}{{ vars.w }}{% endfor %}',
    (v, w) => [v, w + w],
  ],
])('in a process, a value stays within one word: %s', (written, words) => {
  const property = fc.property(awkwardLine, awkwardLine, (v, w) => {
    expect(processWords(`/bin/echo ${written} end`, v, w)).toEqual(['/bin/echo', ...words(v, w), 'end']);
  });
  fc.assert(property, { ...RUNS, numRuns: 120 });
});

test('a plain value is written as it is', () => {
  const { text } = render('a.xml', taskWith('/bin/x -h {{ vars.v }} "at {{ vars.w }}"'), {
    v: 'cam-1.lan',
    w: 'Gate 1',
  });
  expect(text).toContain('/bin/x -h cam-1.lan "at Gate 1"<');
});

test.each([
  [taskWith('/bin/echo {{ vars.v }}'), 'a\nb', /line break/],
  [taskWith('/bin/echo {{ vars.v }}'), 'a\u0007', /control character/],
  ['<a {{ vars.v }}/>', 'b', /inside markup/],
  ['<{{ vars.v }}/>', 'b', /inside markup/],
  ['<a>&{{ vars.v }};</a>', 'quot', /bare "&"/],
])('what cannot be expressed is an error that names the variable', (source, v, cause) => {
  expect(() => render('a.xml', source, { v })).toThrow(new RegExp(`vars\\.v.*${cause.source}`));
});
