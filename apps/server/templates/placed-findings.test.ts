import { expect, test } from 'vitest';
import type { PlacedFinding } from '#contracts';
import { applyEdits } from '#task-file';
import { placeInSource } from './placed-findings.ts';
import { renderWithSamples } from './push-check.ts';
import { compile } from './testing/bundles.ts';

function findingsIn(files: Record<string, string>): PlacedFinding[] {
  return renderWithSamples(compile(files).compiled, new Set(), {}, placeInSource).findings;
}

const task = (hours: string, message: string) => `{% assign n = 2 %}
<eventmgr version="0100"><maxprocess>{{ n }}</maxprocess>
  {%- if true -%}  <schedule id="0"><duration><hour>${hours}</hour></duration></schedule>  {%- endif %}
  <event id="0"><scheduleno>0</scheduleno><delay>5</delay>
    <process>/usr/bin/logger ${message}</process></event>
</eventmgr>`;

test.each(['\n', '\r\n'])('fixes land on the source around Liquid, with line ends %j', (lineEnd) => {
  const source = task('22-6', '“At {{ camera.name }}”');
  const findings = findingsIn({ 'a.xml': `\ufeff${source.replaceAll('\n', lineEnd)}` });
  expect(findings.map(({ span }) => source.slice(span!.start, span!.end))).toEqual(['22-6', '0', '“']);
  const edits = findings.flatMap(({ fix }) => fix?.edits ?? []);
  expect(applyEdits(source, edits)).toBe(task('22-23,0-6', '"At {{ camera.name }}"'));
});

test('a fix that would overwrite a value is not offered', () => {
  const findings = findingsIn({
    'a.xml': task('{{ vars.from }}-6', 'x'),
    'camfleet.json': '{"variables": {"from": {"default": 22}}}',
  });
  expect(findings[0]).toMatchObject({ code: 'backward-range', span: undefined, fix: undefined });
});

test('a literal template is fixed in place', () => {
  const source = '<eventmgr version=“0100”>\n<maxprocess>1</maxprocess></eventmgr>';
  const findings = findingsIn({ 'a.xml': source, 'camfleet.json': '{"literal": true}' });
  expect(applyEdits(source, findings.find(({ fix }) => fix)!.fix!.edits)).toContain('version="0100">');
});
