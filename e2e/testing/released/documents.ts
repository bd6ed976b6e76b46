import type { Client } from '../test-server.ts';

/** Fields that move with the clock or with a connection, and so say nothing about what was stored. */
const VOLATILE = new Set([
  ...['seenAt', 'contactedAt', 'checkedAt', 'lastUsedAt', 'lastSignInAt'],
  ...['clockOffsetSeconds', 'spooledRecords'],
]);

/** The paths of all that the server stores, under `/api/v1/`. */
async function pathsOf(server: Client) {
  const itemsOf = async (path: string) => (await server.api('GET', path)).items;
  const paths = ['cameras', 'variables', 'templates', 'rollouts', 'searches', 'webhooks', 'users', 'tokens'];
  paths.push('key', 'audit?limit=500', `logs?limit=1000&until=${new Date().toISOString()}`);
  for (const { name } of await itemsOf('cameras')) {
    paths.push(...['', '/variables', '/deployments'].map((part) => `cameras/${name}${part}`));
    paths.push(`variables?camera=${name}`);
    for (const { id } of await itemsOf(`cameras/${name}/deployments`)) paths.push(`deployments/${id}`);
  }
  for (const { name } of await itemsOf('templates')) {
    for (const { version } of (await server.api('GET', `templates/${name}`)).versions) {
      paths.push(...['', '/source'].map((part) => `templates/${name}${part}?version=${version}`));
    }
  }
  for (const { id } of await itemsOf('rollouts')) paths.push(`rollouts/${id}`, `rollouts/${id}/summary`);
  for (const { name } of await itemsOf('searches')) paths.push(`searches/${name}`);
  for (const { name } of await itemsOf('webhooks')) paths.push(`webhooks/${name}/deliveries`);
  return paths;
}

/** Each list and document, by its path. */
export async function readDocuments(server: Client, paths?: string[]) {
  const documents = {};
  for (const path of paths ?? (await pathsOf(server))) documents[path] = await server.api('GET', path);
  return documents;
}

function listLosses(before: unknown[], after: unknown[], place: string) {
  const unmatched = [...after];
  return before.flatMap((item, index) => {
    const found = unmatched.findIndex((other) => losses(item, other).length === 0);
    if (found !== -1) {
      unmatched.splice(found, 1);
      return [];
    }
    // The item in the same position is most likely its successor, and shows which field has changed.
    const changes = before.length === after.length ? losses(item, after[index], `${place}[${index}]`) : [];
    return changes.length > 0 ? changes : [`${place} lacks ${JSON.stringify(item)}`];
  });
}

/** What `after` lacks of `before`. Objects may have gained fields. Lists may have gained items, in any order. */
export function losses(before: unknown, after: unknown, place = ''): string[] {
  if (Array.isArray(before) && Array.isArray(after)) return listLosses(before, after, place);
  if (before && after && typeof before === 'object' && typeof after === 'object') {
    return Object.entries(before).flatMap(([key, value]) =>
      VOLATILE.has(key) && key in after ? [] : losses(value, after[key], place ? `${place}.${key}` : key),
    );
  }
  return before === after ? [] : [`${place} was ${JSON.stringify(before)}, and is ${JSON.stringify(after)}`];
}

/** The documents as a restore leaves them: no camera counts as in sync until it has been read again. */
export function afterRestore(documents: object) {
  return JSON.parse(JSON.stringify(documents), (_, value) =>
    value?.sync === 'synced'
      ? { ...value, state: value.state.replace('synced', 'online'), sync: 'unknown', driftCheckedAt: null }
      : value,
  );
}
