import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { PROJECT } from './programs.ts';

export interface ComposeService {
  image?: string;
  user: string;
  command: string[];
  environment: Record<string, string>;
  deploy?: { replicas: number };
  volumes?: string[];
  healthcheck: { test: string[] };
}

/** The services of docker-compose.yml, with `${NAME:?…}`, `${NAME:-…}` and `$$` read as Compose reads them. */
export function composeServices(variables: Record<string, string>): Record<string, ComposeService> {
  const fill = (text: string) =>
    text.replace(/\$(?:\$|\{(\w+):([?-])([^}]*)\}|)/g, (match, name, kind, rest) => {
      if (match === '$$') return '$';
      if (!name) throw new Error(`Compose would take a lone $ for a variable, in: ${text}`);
      if (kind === '?' && !variables[name]) throw new Error(`${name} is missing: ${rest}`);
      return variables[name] ?? rest;
    });
  const { services } = parse(readFileSync(join(PROJECT, 'docker-compose.yml'), 'utf8'), { merge: true });
  return JSON.parse(JSON.stringify(services), (_key, value) =>
    typeof value === 'string' ? fill(value) : value,
  );
}
