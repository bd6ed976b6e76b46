import { ROLES } from '#contracts';
import { schemaComparison, type Side } from './schema-breaks.ts';

const RANKS: unknown[] = ['anyone', ...ROLES];
const roleOf = (operation) => /Role: (\w+)/.exec(operation.description)?.[1];

const parametersOf = ({ parameters = [] }) =>
  new Map(parameters.map((parameter) => [`${parameter.in} parameter ${parameter.name}`, parameter]));

function* contentBreaks(old, now, side: Side, place: string, compare) {
  for (const [type, { schema = {} }] of Object.entries(old.content ?? {})) {
    const successor = now.content?.[type];
    if (successor) yield* compare(schema, successor.schema ?? {}, side, place);
    else yield `${place} is no longer ${type}`;
  }
}

function* operationBreaks(old, now, compare) {
  const [oldRank, newRank] = [old, now].map((operation) => RANKS.indexOf(roleOf(operation)));
  if (newRank === -1) yield 'names no known role';
  else if (newRank > oldRank) yield `the role rose from ${roleOf(old)} to ${roleOf(now)}`;

  const [oldParameters, newParameters] = [parametersOf(old), parametersOf(now)];
  for (const [place, { schema = {} }] of oldParameters) {
    const successor = newParameters.get(place);
    if (successor) yield* compare(schema, successor.schema ?? {}, 'request', place);
    else yield `${place} was removed`;
  }
  for (const [place, { required }] of newParameters) {
    if (required && !oldParameters.get(place)?.required) yield `${place} is now required`;
  }

  if (now.requestBody?.required && !old.requestBody?.required) yield 'body is now required';
  yield* contentBreaks(old.requestBody ?? {}, now.requestBody ?? {}, 'request', 'body', compare);

  for (const [status, response] of Object.entries(old.responses)) {
    const [successor, place] = [now.responses[status], `response ${status}`];
    if (successor) yield* contentBreaks(response, successor, 'response', place, compare);
    else yield `${place} was removed`;
  }
}

/** Each change between two OpenAPI documents that can break a program written against the older one. */
export function openApiBreaks(oldDocument, newDocument): string[] {
  const compare = schemaComparison(oldDocument, newDocument);
  return Object.entries(oldDocument.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, old]) => {
      const now = newDocument.paths[path]?.[method];
      const breaks = now ? [...operationBreaks(old, now, compare)] : ['was removed'];
      return breaks.map((text) => `${method.toUpperCase()} ${path}: ${text}`);
    }),
  );
}
