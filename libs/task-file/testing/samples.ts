import { checkFiles, encodeUtf8, type CheckOptions } from '../index.ts';

export function taskFile(body: string, maxProcess = 2, version = '0101') {
  return `<eventmgr version="${version}">\n<maxprocess>${maxProcess}</maxprocess>\n${body}\n</eventmgr>\n`;
}

const leaves = (children: Record<string, string | number | string[] | undefined>) =>
  Object.entries(children)
    .flatMap(([name, value]) => [value ?? []].flat().map((text) => `<${name}>${text}</${name}>`))
    .join('');

export function event(id: number, children: Parameters<typeof leaves>[0] = {}) {
  return `<event id="${id}">${leaves({ delay: 10, process: '/bin/true', ...children })}</event>`;
}

export function schedule(id: number, ...durations: Parameters<typeof leaves>[0][]) {
  return `<schedule id="${id}">${durations.map((fields) => `<duration>${leaves(fields)}</duration>`).join('')}</schedule>`;
}

/** `statuses` by input id. */
export function condition(type: string, id: number, statuses: Record<number, string>) {
  const tests = Object.entries(statuses).map(([input, status]) => `<status id="${input}">${status}</status>`);
  return `<${type} condition="${id}">${tests.join('')}</${type}>`;
}

export function findingsOf(files: string | Record<string, string>, options?: CheckOptions) {
  const named = Object.entries(typeof files === 'string' ? { 'a.xml': files } : files);
  const results = checkFiles(
    named.map(([path, text]) => ({ path, bytes: encodeUtf8(text) })),
    options,
  );
  return results.flatMap(({ path, findings }) => findings.map((finding) => ({ path, ...finding })));
}

export function codesOf(files: string | Record<string, string>, options?: CheckOptions) {
  return findingsOf(files, options).map(({ code }) => code);
}
