import { expect, test } from 'vitest';
import { render } from '../testing/bundles.ts';

const text = (source: string, vars = {}) => render('a.sh', `# ${source}`, vars).text.slice(2);

test.each(['include', 'render', 'layout'])('{%% %s %%} reads no file', (tag) => {
  expect(() => text(`{% ${tag} "package.json" %}`)).toThrow(/reads no other file/);
  expect(() => text(`{% liquid ${tag} "package.json" %}`)).toThrow(/reads no other file/);
});

test.each([
  '{% for i in (1..2000000000) %}{% endfor %}',
  '{% assign r = (1..9000) %}{% for i in r %}{% for j in r %}{% for k in r %}{% endfor %}{% endfor %}{% endfor %}',
  '{% assign a = "xx" %}{% for i in (1..60) %}{% capture a %}{{ a }}{{ a }}{% endcapture %}{% endfor %}',
  '{% assign a = "xx" %}{% for i in (1..60) %}{% assign a = a | append: a %}{% endfor %}',
  '{% assign a = "xx" %}{% for i in (1..60) %}{% assign a = a | replace: "x", a %}{% endfor %}',
  '{% assign a = "xx" %}{% for i in (1..60) %}{% assign a = a | split: "" | join: a %}{% endfor %}',
  '{% for i in (1..100000) %}0123456789{% endfor %}',
  '{% for i in (1..2000) %}{{ vars.secret }}{% endfor %}',
  '{{ vars.secret }}'.repeat(10_000),
])('rendering is bounded: %#', (source) => {
  expect(() => text(source, { secret: 'x'.repeat(8000) })).toThrow(/too (much|long|large|deeply)/);
});

test.each([
  '{{ vars.secret | upcase }}',
  '{{ vars.secret | base64_encode }}',
  '{{ vars.secret | size }}',
  '{{ vars.secret.size }}',
  '{{ "a" | append: vars.secret }}',
  '{% assign s = vars.secret %}{{ s | slice: 0 }}',
  '{% capture s %}{{ vars.secret }}{% endcapture %}',
  '{% if vars.secret contains "a" %}{% endif %}',
  '{% if "abc" contains vars.secret %}{% endif %}',
  '{% if vars.secret > "m" %}{% endif %}',
  '{% if "abc" == vars.secret %}{% endif %}',
  '{% case vars.secret %}{% when "abc" %}{% endcase %}',
])('a secret cannot be worked on: %s', (source) => {
  expect(() => text(source, { secret: 'abc' })).toThrow(/vars\.secret is secret/);
});

test('a secret can be passed on, URL-encoded and tested for presence', () => {
  const source =
    '{% if vars.secret != blank %}{% assign s = vars.secret %}{{ s | url_encode }}{% else %}none{% endif %}';
  expect([text(source, { secret: 'a&b' }), text(source, { secret: '' })]).toEqual(['a%26b', 'none']);
});

test('a template reaches nothing but its own values, and not the clock', () => {
  expect(() => text('{{ camera.name.constructor }}')).toThrow(/has no value/);
  expect(() => text('{{ vars.constructor }}')).toThrow(/has no value/);
  expect(() => text('{{ "now" | date: "%s" }}')).toThrow(/no filter "date"/);
  expect(() => text('{{ vars }}')).toThrow(/Write the variable's name/);
  expect(() => text('{{ camera.password }}')).toThrow(/camera\.password is not known/);
  expect(() => text('{{ camera.labels.site }}')).toThrow(/camera\.labels\.site has no value/);
  expect(text('{{ camera.labels.site | default: "none" }} {% raw %}{{ x }}{% endraw %}')).toBe(
    'none {{ x }}',
  );
});
