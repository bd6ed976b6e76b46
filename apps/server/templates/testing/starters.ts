import { bind } from '../binding.ts';
import { SAMPLE_FACTS } from '../camera-facts.ts';
import { bytesOf, fillFile } from '../fill.ts';
import { readStarters } from '../starters.ts';
import { compile } from './bundles.ts';

const starters = readStarters();
export const STARTERS = starters.map(({ name }) => name);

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
  const { files } = starters.find((starter) => starter.name === name)!;
  return Object.fromEntries(files.map(({ path, content }) => [path, Buffer.from(content, 'base64')]));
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
