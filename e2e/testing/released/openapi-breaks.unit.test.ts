import { expect, test } from 'vitest';
import { openApiBreaks } from './openapi-breaks.ts';

const json = (schema) => ({ content: { 'application/json': { schema } } });
const CAMERA = { $ref: '#/components/schemas/Camera' };

/** A small document, and its parts by name. */
function sample() {
  const camera = {
    type: 'object',
    required: ['name', 'state'],
    properties: {
      name: { type: 'string' },
      state: { type: 'string', enum: ['synced', 'drifted'] },
      port: { type: 'integer', nullable: true },
      labels: { type: 'object', additionalProperties: { type: 'string' } },
      limit: { oneOf: [{ type: 'integer' }, { type: 'string' }] },
      twin: { nullable: true, allOf: [CAMERA] },
    },
  };
  const body = {
    type: 'object',
    required: ['name'],
    properties: {
      name: { allOf: [{ type: 'string', pattern: '^\\w+$' }, { maxLength: 200 }] },
      runner: { type: 'string', enum: ['firmware', 'edge'] },
      port: { type: 'integer', minimum: 1, nullable: true, default: 80 },
      waves: { type: 'array', items: { anyOf: [{ type: 'integer' }, { type: 'string' }] } },
    },
  };
  const select = { in: 'query', name: 'select', required: false, schema: { type: 'string' } };
  const responses = () => ({ 200: json({ type: 'array', items: CAMERA }) });
  const get = { description: 'Role: viewer.', parameters: [select], responses: responses() };
  const post = { description: 'Role: operator.', requestBody: json(body), responses: { 204: {} } };
  const paths = { '/cameras': { get, post } };
  const document = { paths, components: { schemas: { Camera: camera } } };
  return {
    document,
    paths,
    get,
    post,
    select,
    camera,
    body,
    told: camera.properties,
    asked: body.properties,
  };
}

function breaksAfter(change) {
  const parts = sample();
  change(parts);
  return openApiBreaks(sample().document, parts.document);
}

test.each([
  ['POST /cameras: was removed', ({ paths }) => delete paths['/cameras']],
  ['GET /cameras: was removed', ({ paths }) => delete paths['/cameras'].get],
  ['the role rose from viewer to operator', ({ get }) => (get.description = 'Role: operator.')],
  ['names no known role', ({ get }) => (get.description = 'Lists the cameras.')],

  ['query parameter select was removed', ({ get }) => get.parameters.pop()],
  ['query parameter select is now required', ({ select }) => (select.required = true)],
  [
    'parameter q is now required',
    ({ get }) => get.parameters.push({ in: 'query', name: 'q', required: true }),
  ],
  ['select has a narrower maxLength', ({ select }) => (select.schema.maxLength = 10)],
  ['select now accepts only ["all"]', ({ select }) => (select.schema.enum = ['all'])],

  ['body is now required', ({ post }) => (post.requestBody.required = true)],
  ['body is no longer application/json', ({ post }) => delete post.requestBody],
  ['body now requires runner', ({ body }) => body.required.push('runner')],
  ['body no longer accepts other fields', ({ body }) => (body.additionalProperties = false)],
  ['body.runner was removed', ({ asked }) => delete asked.runner],
  ['body.runner no longer accepts "edge"', ({ asked }) => asked.runner.enum.pop()],
  ['body.port changed its type', ({ asked }) => (asked.port.type = 'string')],
  ['body.port no longer accepts null', ({ asked }) => delete asked.port.nullable],
  ['body.port has a narrower minimum', ({ asked }) => (asked.port.minimum = 2)],
  ['body.port changed its default', ({ asked }) => (asked.port.default = 443)],
  ['body.name has a narrower maxLength', ({ asked }) => (asked.name.allOf[1].maxLength = 20)],
  ['body.name has the new rule pattern', ({ asked }) => asked.name.allOf.push({ pattern: '^a' })],
  ['body.waves[] lost or changed its form 2', ({ asked }) => asked.waves.items.anyOf.pop()],
  ['body.waves[] lost or changed its form 1', ({ asked }) => (asked.waves.items.anyOf[0].maximum = 9)],

  ['response 204 was removed', ({ post }) => (post.responses = { 200: {} })],
  ['response 200 is no longer application/json', ({ get }) => (get.responses[200] = {})],
  ['response 200[].port was removed', ({ told }) => delete told.port],
  ['response 200[] no longer always has state', ({ camera }) => camera.required.pop()],
  ['response 200[].name became nullable', ({ told }) => (told.name.nullable = true)],
  ['response 200[].port changed its type', ({ told }) => (told.port.type = 'number')],
  ['labels.* changed its type', ({ told }) => (told.labels.additionalProperties.type = 'boolean')],
  ['state lost the value "drifted"', ({ told }) => told.state.enum.pop()],
  ['state gained the value "outdated"', ({ told }) => told.state.enum.push('outdated')],
  ['state is no longer an enum', ({ told }) => delete told.state.enum],
  ['limit gained the form 3', ({ told }) => told.limit.oneOf.push({ type: 'boolean' })],
])('a break is found: %s', (text, change) => {
  expect(breaksAfter(change)).toContainEqual(expect.stringContaining(text));
});

test.each([
  ['nothing', () => undefined],
  ['a new route', ({ paths, get }) => (paths['/templates'] = { get })],
  ['a lower role', ({ post }) => (post.description = 'Adds a camera. Role: viewer.')],
  ['a description', ({ told }) => (told.name.description = 'Unique.')],
  ['an optional parameter', ({ get }) => get.parameters.push({ in: 'query', name: 'q' })],
  ['an optional request field', ({ asked }) => (asked.site = { type: 'string' })],
  ['a request field that is no longer required', ({ body }) => body.required.pop()],
  ['a further value in a request', ({ asked }) => asked.runner.enum.push('both')],
  ['a wider number', ({ asked }) => Object.assign(asked.port, { type: 'number', minimum: 0 })],
  ['a further form in a request', ({ asked }) => (asked.name = { anyOf: [asked.name, { type: 'integer' }] })],
  ['a new status', ({ post }) => (post.responses[202] = {})],
  ['a new response field', ({ told }) => (told.site = { type: 'string' })],
  ['a response field that is always there', ({ camera }) => camera.required.push('port')],
  ['a response field that is never null', ({ told }) => delete told.port.nullable],
  [
    'a schema in place of its reference',
    ({ get, camera }) => (get.responses[200] = json({ type: 'array', items: camera })),
  ],
])('a change is allowed: %s', (_name, change) => {
  expect(breaksAfter(change)).toEqual([]);
});
