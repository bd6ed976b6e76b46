import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { packagePath } from '../../platform/package-root.ts';
import { bind } from '../binding.ts';
import { SAMPLE_FACTS } from '../camera-facts.ts';
import { bytesOf, fillFile } from '../fill.ts';
import { compile } from './bundles.ts';

export const STARTERS = readdirSync(packagePath('examples', 'templates'));

const REQUIRED = {
  ftp_host: '127.0.0.1',
  ftp_user: 'cam',
  ftp_password: 'p@ss "word"',
  smtp_host: '127.0.0.1',
  mail_from: 'camera@example.com',
  mail_to: 'guard@example.com',
  notify_url: 'http://127.0.0.1/motion',
};

export function starterFiles(name: string) {
  const folder = packagePath('examples', 'templates', name);
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

export function renderStarter(name: string, camera: string, given: Record<string, string> = {}) {
  const { compiled } = compile(starterFiles(name));
  const set = Object.entries({ ...REQUIRED, ...given }).map(([key, value]) => ({
    key,
    value,
    label: null,
    secret: false,
  }));
  const values = compiled.variables.map((variable) => {
    const { value, shown } = bind(variable, set, new Set());
    if (shown.problem) throw new Error(shown.problem);
    return [variable.key, { value: value!, secret: shown.secret }] as const;
  });
  return compiled.files.map((source) => {
    const file = fillFile(source, { camera: { ...SAMPLE_FACTS, name: camera }, values: new Map(values) });
    return { path: source.target, bytes: bytesOf(file), secrets: file.secrets };
  });
}
