import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMediaConf } from '#task-file';
import { awkwardText } from '../testing/awkward.ts';
import { render } from '../testing/bundles.ts';

const script = (source: string, v: string) =>
  render('a.sh', source.replaceAll('V', '{{ vars.v }}'), { v }).text;

test.each([
  ['sleep V', '5', 'sleep 5'],
  ['A=V', '/mnt/x', 'A=/mnt/x'],
  ['echo V', 'Gate 1 & "Yard"', `echo 'Gate 1 & "Yard"'`],
  ['echo "V"', 'Gate 1 & "Yard"', 'echo "Gate 1 & \\"Yard\\""'],
  ['echo V', '', "echo ''"],
  ['echo V>log', '2', "echo '2'>log"],
  ['V true', 'if', "'if' true"],
  ['echo $((V + 1))', '-3', 'echo $((-3 + 1))'],
  ['echo ${1:-V} `echo V`', '127.0.0.1', 'echo ${1:-127.0.0.1} `echo 127.0.0.1`'],
  ['sh -c \'echo "$0"\' V', 'a b', "sh -c 'echo \"$0\"' 'a b'"],
])('%s with %j', (source, value, expected) => {
  expect(script(source, value)).toBe(expected);
});

test.each([
  ['echo `echo V`', 'a b', /backquotes/],
  ['echo "${1:-V}"', 'a b', /inside \$\{ \}/],
  ['echo $((V))', 'x', /whole number/],
  ['eval "echo V"', 'a;b', /run as code/],
  ["if true; then trap 'echo V' EXIT; fi", 'a;b', /run as code/],
  ['busybox sh -ec "echo V"', 'a;b', /run as code/],
  ['echo "echo V" | sh', 'a;b', /run as code/],
  ['sh <<EOF\necho V\nEOF', 'a;b', /a shell runs/],
  ['cat <<EOF\nV\nEOF', 'EOF', /would end its here-document/],
  ['cat <<-EOF\nEV\nEOF', 'OF', /would end its here-document/],
  ['cat <<EOF\nV\nEOF', 'a\nb', /line break/],
  ['cat <<V\na\n', 'a', /unusual here-document/],
  ['echo "$V"', '(id)', /right after a "\$"/],
  ['echo "\\V"', '"', /right after a "\\"/],
  ['echo "$(case a in a) echo V;; esac)"', 'a;b', /cannot be followed/],
  ["echo $'\\'' V", 'a;b', /cannot be followed/],
  ['#!/bin/sh V', 'a b', /#! line/],
  ['#!/usr/bin/lua\nprint("V")', 'a"', /not for a shell/],
])('%j refuses %j', (source, value, cause) => {
  expect(() => script(source, value)).toThrow(cause);
});

test('a media conf gets the quotes that its value needs', () => {
  const conf = (v: string) =>
    render('a.conf', 'INSTANCE_NAME="{{ vars.v }}"\r\nLOCATION=/mnt/{{ vars.v }}\r\n', { v }).text;
  expect(conf('a')).toBe('INSTANCE_NAME="a"\nLOCATION=/mnt/a\n');
  for (const value of ['Gate 1 & "Yard"', "Bob's", '$(x)']) {
    expect(readMediaConf(conf(value))).toMatchObject({
      findings: [],
      conf: { values: { INSTANCE_NAME: value, LOCATION: `/mnt/${value}` } },
    });
  }
  expect(() => conf('a\nB=1')).toThrow(/line break/);
  expect(() => conf(`'"`)).toThrow(/cannot be quoted/);
});

test('JSON reads back the value, inside or outside the quotes', () => {
  const property = fc.property(awkwardText, (v) => {
    const { a, b, ...rest } = JSON.parse(
      render('a.json', '{"a": "\\"{{ vars.v }}", "b": {{ vars.v }} }', { v }).text,
    );
    expect([a, String(b), rest]).toEqual([`"${v}`, v, {}]);
  });
  fc.assert(property, { seed: 4 });
});

test('other text files keep a value on its line and out of the markup', () => {
  expect(render('a.txt', 'At {{ vars.v }}', { v: 'A & "B"' }).text).toBe('At A & "B"');
  expect(() => render('a.txt', 'At {{ vars.v }}', { v: 'A\nBcc: x' })).toThrow(/line break/);
  expect(render('a.html', '<p>{{ vars.v }}', { v: '<b>' }).text).toBe('<p>&#60;b&#62;');
  expect(() => render('a.ini', 'run {{ vars.v }}', { v: 'a; b' })).toThrow(/not KEY="value"/);
});
