import { expect, test } from 'vitest';
import { Drift } from '#contracts';
import { emptyForm, movesPassword, readForm } from './forms/camera-form.ts';
import { readPorts } from './forms/discovery.ts';
import { orderOf, sorted } from './list/order.ts';
import { doctorActions } from './one/fixes.ts';
import { pairsOf } from './one/side-by-side.ts';
import { suggestions, term, termsOf, withTerm } from './selector-text.ts';
import { driftText } from './wording.ts';

test('a term keeps commas and stars plain, and tells a label from a built-in key', () => {
  const awkward = term({ key: 'model', isLabel: true }, '=a,b*\\');
  expect(awkward).toBe('label.model=\\=a\\,b\\*\\\\');
  expect(termsOf(`site=oslo, ${awkward},`)).toEqual(['site=oslo', awkward, '']);
  expect(withTerm(withTerm('', awkward), awkward)).toBe(awkward);
});

test('a suggestion completes the last term alone', () => {
  const values = ['oslo', 'lisbon'].map((value) => ({ value, count: 2 }));
  const summary = {
    facets: [{ key: 'site', isLabel: true, values }],
    states: { offline: 1, new: 0 },
    outdated: 3,
  } as never;
  const offered = (text: string) => suggestions(text, summary).map(({ value }) => value);
  expect(offered('a=b,OS')).toEqual(['a=b,site=oslo']);
  expect(offered('site!=l')).toEqual(['site!=lisbon']);
  expect(offered('state=')).toEqual(['state=offline', 'state=outdated']);
});

test('addresses sort by number, and an unknown order is by name', () => {
  const rows = ['127.0.0.10', '127.0.0.9', '127.0.0.100'].map((host) => ({
    name: `cam-${host}`,
    host,
    httpPort: 80,
  })) as never[];
  const hosts = (order: string) => sorted(rows, orderOf(order)).map(({ host }) => host.slice(8));
  expect(hosts('-address')).toEqual(['100', '10', '9']);
  expect(hosts('constructor')).toEqual(['9', '10', '100']);
});

test('an edit sends only what changed, and usual ports follow the protocol', () => {
  const before = { ...emptyForm('UTC'), name: 'a', host: '127.0.0.1', labels: ['x=1', 'y=2', 'z=3'] };
  const { change, errors } = readForm({ ...before, https: true, labels: ['y=a=b', 'z=3'] }, before);
  expect(errors).toEqual({});
  expect(change).toEqual({ https: true, httpPort: 443, labels: { x: null, y: 'a=b' } });
  expect([change, { ...change, password: 'p' }, { name: 'b' }].map(movesPassword)).toEqual([
    true,
    false,
    false,
  ]);
  const wrong = readForm({ ...before, name: '', host: 'a:80', ftpPort: 'x', labels: ['lonely'] }).errors;
  expect(Object.keys(wrong).sort()).toEqual(['ftpPort', 'host', 'labels', 'name']);
});

test('ports are read singly and in ranges', () => {
  expect(readPorts(' 80, 8080-8082 80')).toEqual([80, 8080, 8081, 8082]);
  expect(['x', '0', '9-8', '65536', '1-2000'].map(readPorts)).toEqual(Array(5).fill(null));
});

test('a diff becomes two columns with their own line numbers', () => {
  const side = (number: number, text: string) => ({ number, text });
  expect(pairsOf('--- a\n+++ a\n@@ -3,3 +5,2 @@\n same\n-old\n--- x\n+new\n\\ No newline\n')).toEqual([
    { actual: side(3, 'same'), desired: side(5, 'same'), differs: false },
    { actual: side(4, 'old'), desired: side(6, 'new'), differs: true },
    { actual: side(5, '-- x'), differs: true },
  ]);
  expect(pairsOf('--- a\n+++ a\nOnly a secret value differs.\n')).toEqual([
    { note: 'Only a secret value differs.' },
  ]);
});

test('each kind of drift has words of its own', () => {
  const texts = [...Drift.shape.kind.options, 'later'].map((kind) => driftText({ kind, path: '/a/b.xml' }));
  expect(new Set(texts).size).toBe(texts.length);
});

test.each([
  ['files', 'FTP is off.', 'ftp', ['enable-ftp', 'edit']],
  ['files', 'The password was refused.', 'sftp', ['edit']],
  ['files', 'The host key is A, not the pinned B.', 'sftp', ['trust']],
  ['identity', 'Its serial is A, not B.', 'ftp', ['accept']],
  ['clock', 'It is 60 min ahead.', 'ftp', ['edit']],
])(
  "the doctor's advice on %s (%s) gets its buttons, whatever its words",
  (step, detail, delivery, actions) => {
    const camera = { delivery, pins: { sftp: 'B' } };
    expect(doctorActions({ step, detail, cure: 'Any advice.' }, camera)).toEqual(actions);
    expect(doctorActions({ step, detail }, camera)).toEqual([]);
  },
);
